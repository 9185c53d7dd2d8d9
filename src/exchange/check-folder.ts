// `dnslab check FOLDER`, for a folder with no topology: checks the hierarchy that `import` would build, in memory, and
// reports each finding at its place in the folder's own files.
import { type CheckedFile, checkFile, withoutEffect } from "../check/file";
import { checkLab } from "../check/lab";
import type { Name } from "../dns/name";
import { type Problem, Problems } from "../formats/problems";
import { openTopology, USUAL_FILE } from "../lab/topology/topology";
import { type Files, shownPath } from "../runtime/files";
import { MemoryFiles } from "../runtime/memory/files";
import { basename, join } from "../runtime/paths";
import { zoneFilesOf } from "../server/setup";
import { draftLab, obstacleIn } from "./import";
import { labFilesOf, problemsInSource } from "./lab-files";
import { type SourceFile, SourceFolder } from "./source-folder";

export interface CheckedFolder {
  readonly files: readonly CheckedFile[];
  readonly findings: readonly Problem[];
  /** How many servers the hierarchy has; 0 where the files make none, and were checked one by one. */
  readonly servers: number;
  /** How many files are not DNS files. */
  readonly skipped: number;
  /** DNS files in subfolders that are no part of the hierarchy, and were not checked. */
  readonly leftOut: readonly string[];
}

export function checkFolder(files: Files, path: string, origin?: Name): CheckedFolder {
  const folder = new SourceFolder(files, path);
  const show = (file: string): string => shownPath(files, join(path, file));
  const { kind, draft } = draftLab(folder);
  // Zone files with no configs, or configs whose zones are elsewhere, are no hierarchy.
  const isHierarchy =
    kind === "course" ? folder.ofKind("config").length > 0 && draft.zones.size > 0 : draft.servers.length > 0;
  const checked = new Map<string, CheckedFile>();
  const parts = new Set<string>();
  const findings: Problem[] = [];

  if (isHierarchy) {
    const lab = new MemoryFiles(labFilesOf(draft, { name: "check" }));
    const problems = new Problems();
    const { members } = checkLab(lab, openTopology(lab, USUAL_FILE), problems);
    findings.push(...problemsInSource(draft, problems.list, show));
    const sizes = new Map(
      members.flatMap(({ setup }) => zoneFilesOf(setup).map((file) => [file.path, file.zone.size] as const)),
    );
    for (const [i, { source, named }] of draft.servers.entries()) {
      const setup = members[i]?.setup;
      const own = { kind: named ? "named-conf" : "config", records: setup?.config.size ?? 0 } as const;
      if (source) checked.set(source, { path: show(source), ...own, ...withoutEffect([setup]) });
    }
    for (const [copy, source] of draft.sources) {
      // A named.conf's parts count with the file that it starts from.
      const { kind: sort } = folder.at(source) ?? {};
      if (sort === "named-conf" && kind !== "course") parts.add(source);
      else if (sort === "master" && sizes.has(copy))
        checked.set(source, { path: show(source), kind: sort, records: sizes.get(copy) ?? 0 });
      else {
        const alone = checkFile(lab, copy, new Problems());
        checked.set(source, { ...alone, path: show(source), records: sizes.get(copy) ?? alone.records });
      }
    }
  }

  const isDns = (file: SourceFile): boolean =>
    checked.has(file.path) ||
    (file.kind !== undefined && !(file.kind === "block-list" && basename(file.path).startsWith(".")));
  const rest = folder.all
    .filter((file) => isDns(file) && !checked.has(file.path) && !parts.has(file.path) && file.kind !== "core-network")
    .filter((file) => file.kind !== "named-conf" || kind !== "course");
  const isOther = (file: SourceFile): boolean =>
    file.kind === "other-server" || (isHierarchy && (kind !== "course" || file.path.includes("/")));
  for (const file of rest.filter((each) => !isOther(each))) {
    const problems = new Problems();
    checked.set(file.path, checkFile(files, join(path, file.path), problems, origin));
    findings.push(...problems.list);
  }
  if (checked.size === 0)
    findings.push({
      severity: "error",
      code: "unknown-kind",
      path: show("."),
      line: 0,
      message:
        obstacleIn(folder) ?? "the folder has no config, zone, list or topology; see docs/formats.md for each kind",
    });
  return {
    files: [...checked.values()],
    findings,
    servers: isHierarchy ? draft.servers.length : 0,
    skipped: folder.all.filter((file) => !isDns(file)).length + folder.unread.length,
    leftOut: rest.filter(isOther).map((file) => show(file.path)),
  };
}
