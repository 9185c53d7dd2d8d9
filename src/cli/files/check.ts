import { statSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { type CheckedFile, checkFile } from "../../check/file";
import { Hierarchy } from "../../check/hierarchy";
import { checkLive } from "../../check/live";
import { printable } from "../../dns/bytes";
import type { Name } from "../../dns/name";
import { type Problem, Problems, UserError } from "../../formats/problems";
import { parseDomain } from "../../formats/zones/database-names";
import { USUAL_FILE } from "../../lab/topology/topology";
import { nodeFiles } from "../../node/files";
import { findTopology, loadTopology, shippedLabs } from "../../node/shipped";
import { checked, type LabFlag, labOption, withLab } from "../options";
import { examples, plural, print, printJson, showProblems } from "../output";

const COUNTED: Readonly<Record<CheckedFile["kind"], string>> = {
  database: "record",
  master: "record",
  config: "line",
  "root-list": "server",
  topology: "server",
  "block-list": "rule",
  unknown: "record",
};

export function define(command: Command): void {
  command
    .description(
      "List every problem in these files, and in the files that they name. Each file's kind is told from its content.",
    )
    .argument(
      "[path...]",
      "configs, databases, master files, root lists, topologies, folders of them, or a shipped lab",
    )
    .option("--origin <name>", "the zone's name, for a zone file that does not give it", checked(parseDomain))
    .option("--live", "also ask the running lab's servers; with no path, check that lab")
    .option("--json", "print JSON")
    .addOption(labOption())
    .action(run);
  examples(command, [
    ["dnslab check topology.yaml", "a whole hierarchy, without starting it"],
    ["dnslab check --live", "the running lab"],
    ["dnslab check zones/course/xpto.db", "one file"],
    ["dnslab check configs/course/*.conf", "configs, with their zones and root lists"],
    ["dnslab check db.example --origin example.", "a master file with no $ORIGIN"],
  ]);
}

/** A folder stands for its topology or, if it has none, for its files. */
function expand(path: string): string[] {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) return [shippedLabs().includes(path) ? findTopology(path) : path];
  const entries = stats.isDirectory() ? nodeFiles.list(path).filter(({ name }) => !name.startsWith(".")) : [];
  if (entries.some(({ name }) => name === USUAL_FILE)) return [join(path, USUAL_FILE)];
  const files = entries.filter((entry) => !entry.isFolder).map(({ name }) => join(path, name));
  return files.length > 0 ? files : [path];
}

async function live(flags: LabFlag): Promise<{ topology: string; problems: readonly Problem[] }> {
  return withLab(flags, async ({ api }) => {
    const { topology } = await api.info();
    const problems = new Problems();
    await checkLive(new Hierarchy(nodeFiles, loadTopology(topology), new Problems()), api, problems);
    return { topology, problems: problems.list };
  });
}

async function run(
  given: readonly string[],
  flags: LabFlag & { origin?: Name; json?: boolean; live?: boolean },
): Promise<void> {
  const running = flags.live ? await live(flags) : undefined;
  const paths = given.length > 0 ? given : running ? [running.topology] : [];
  if (paths.length === 0) throw new UserError("give the files to check, as in: dnslab check topology.yaml");
  // Several configs may name the same file, and its problems are listed once.
  const found = new Map<string, Problem>();
  const files = paths.flatMap(expand).map((path) => {
    const problems = new Problems();
    const file = checkFile(nodeFiles, path, problems, flags.origin);
    for (const problem of problems.list) found.set(JSON.stringify(problem), problem);
    return file;
  });
  for (const problem of running?.problems ?? []) found.set(JSON.stringify(problem), problem);
  const order = [...new Set([...found.values()].map(({ path }) => path))];
  const findings = [...found.values()].sort((a, b) => order.indexOf(a.path) - order.indexOf(b.path) || a.line - b.line);
  const errors = findings.filter(({ severity }) => severity === "error").length;
  if (errors > 0) process.exitCode = 1;
  if (flags.json) {
    printJson({ files, findings });
    return;
  }
  showProblems(findings);
  print(
    files
      .filter(({ kind }) => kind !== "unknown")
      .map(({ path, kind, records }) => printable(`${path}: ${kind}, ${plural(records, COUNTED[kind])}`)),
  );
  if (running) print(printable(`The running servers of ${running.topology} were asked too.`));
  print(
    findings.length === 0
      ? "No problems."
      : `${plural(errors, "error")}, ${plural(findings.length - errors, "warning")}.`,
  );
}
