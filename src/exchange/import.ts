// `dnslab import`: someone else's folder, as the files of an ordinary lab. The folder is only read.

import { formatAddress } from "../dns/address";
import type { Bytes } from "../dns/bytes";
import { type Problem, Problems, UserError } from "../formats/problems";
import { type Files, shownPath } from "../runtime/files";
import { join } from "../runtime/paths";
import { draftBindLab, runsBind } from "./bind/bind-lab";
import { composeLabs } from "./bind/compose";
import { katharaLabs } from "./bind/kathara";
import { folderMachines, type MachineGroup } from "./bind/machine";
import { draftCourseLab } from "./course/course-lab";
import type { Draft, Note } from "./draft";
import { labFilesOf, problemsInSource } from "./lab-files";
import { SourceFolder } from "./source-folder";
import { tryOut } from "./trial";

export const LAB_KINDS = ["course", "kathara", "bind"] as const;
export type LabKind = (typeof LAB_KINDS)[number];

export interface ImportedServer {
  readonly name: string;
  readonly address: string;
  readonly zones: readonly string[];
  /** The file that it was made from; null for one that was added. */
  readonly source: string | null;
  readonly reason: string;
  readonly starts: boolean;
}

export interface Imported {
  readonly kind: LabKind;
  readonly servers: readonly ImportedServer[];
  readonly resolver: string | null;
  /** Questions that the resolver answered in a trial run, one for each zone that it reached. */
  readonly resolves: readonly string[];
  /** Zones that are served, and that it did not reach. */
  readonly unreachable: readonly string[];
  readonly notes: readonly Note[];
  /** The errors of the source's files. */
  readonly problems: readonly Problem[];
  /** By their paths in the new lab. */
  readonly files: Map<string, Bytes>;
}

/** The lab that a folder holds, as yet with no resolver added. It has no servers where the folder holds none. */
export function draftLab(folder: SourceFolder, wanted?: LabKind): { kind: LabKind; draft: Draft } {
  const problems = new Problems();
  const withBind = (groups: readonly MachineGroup[]): MachineGroup[] =>
    groups.filter(({ machines }) => machines.some(runsBind));
  const count = (groups: readonly MachineGroup[]): number =>
    groups.flatMap(({ machines }) => machines.filter(runsBind)).length;
  const kathara = withBind(katharaLabs(folder));
  const composed = withBind(composeLabs(folder, problems));
  const bind = composed.length > 0 ? composed : withBind([folderMachines(folder)]);
  // The course's projects often keep an earlier exercise with BIND beside them.
  const isCourse = folder.ofKind("config").length >= Math.max(count(kathara), count(bind));
  const kind = wanted ?? (isCourse ? "course" : kathara.length > 0 ? "kathara" : "bind");
  const draft = kind === "course" ? draftCourseLab(folder) : draftBindLab(kind === "kathara" ? kathara : bind);

  if (kind === "bind") draft.report(problems.list);
  for (const { path, reason } of folder.unread) draft.note("left-out", path, reason);
  // A TSIG key's file is written like a named.conf.
  const copied = new Set(draft.sources.values());
  for (const { path } of folder.ofKind(kind === "course" ? "named-conf" : "config"))
    if (!copied.has(path))
      draft.note(
        "left-out",
        path,
        `it belongs to another kind of lab; --from ${kind === "course" ? "bind" : "course"} reads it`,
      );
  return { kind, draft };
}

const EXPECTED: Readonly<Record<LabKind, string>> = {
  course: "no config with a DB line, and no zone file",
  kathara: "no lab.conf or NAME.startup with a machine that has a named.conf",
  bind: "no named.conf",
};

export async function importLab(files: Files, path: string, name: string, wanted?: LabKind): Promise<Imported> {
  const { kind, draft } = draftLab(new SourceFolder(files, path), wanted);
  if (draft.servers.length === 0) {
    const missing = wanted ? EXPECTED[wanted] : `${EXPECTED.course}, and no named.conf`;
    throw new UserError(`${path} has ${missing}; name the folder that holds the lab's files, unpacked`);
  }
  const { status, problems, resolver, reached, missed } = await tryOut(draft, name);
  const resolves = reached.map(({ question }) => question);
  const errors = problems.filter(({ severity }) => severity === "error");
  return {
    kind,
    servers: draft.servers.map((server, i) => ({
      name: server.name,
      address: formatAddress(server.address),
      zones: server.zones.map(String),
      source: server.source ?? null,
      reason: server.reason,
      starts: status[i]?.state === "up",
    })),
    resolver: resolver ?? null,
    resolves,
    unreachable: missed.map(({ origin }) => String(origin)),
    notes: draft.notes,
    problems: problemsInSource(draft, errors, (file) => shownPath(files, join(path, file))),
    files: labFilesOf(draft, { name, resolver, suggestions: resolves.slice(0, 3) }),
  };
}
