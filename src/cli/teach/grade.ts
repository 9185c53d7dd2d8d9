import { existsSync } from "node:fs";
import { join } from "node:path";
import { type Command, Option } from "commander";
import { printable } from "../../dns/bytes";
import { nodeFiles } from "../../node/files";
import { type Grade, grade, gradesAsCsv } from "../../node/grading/grader";
import { PACKAGE_ROOT } from "../../node/package";
import { loadSpec } from "../../teach/grading/spec";
import { seconds } from "../options";
import { examples, print, printJson, table } from "../output";

interface Flags {
  readonly json?: boolean;
  readonly csv?: boolean;
  readonly timeout?: number;
  readonly allowCommands?: boolean;
}

export function define(command: Command): void {
  command
    .description("Run a spec's checks on each submitted lab, and give the reason for each lost point.")
    .argument("<spec>", 'a YAML file, or "course" for the standard assignment')
    .argument(
      "<topology...>",
      "the submissions: topology files, or folders that have a topology.yaml or a server to test",
    )
    .option("--json", "print JSON")
    .addOption(new Option("--csv", "print CSV, one row for each submission").conflicts("json"))
    .option(
      "-t, --timeout <seconds>",
      "the time limit for each submission (default: 60, and 60 more for each conform check)",
      seconds,
    )
    .option("--allow-commands", "let the submissions run the programs that they name")
    .action(run);
  examples(command, [
    ["dnslab grade course my-lab", "try your own lab before you hand it in"],
    ["dnslab grade spec.yaml submissions/*/ --csv > marks.csv", "a whole class"],
  ]);
}

async function run(spec: string, submissions: readonly string[], flags: Flags): Promise<void> {
  const shipped = join(PACKAGE_ROOT, "topologies", "grading", `${spec}.yaml`);
  const checks = loadSpec(nodeFiles, /^\w+$/.test(spec) && existsSync(shipped) ? shipped : spec);
  const limitMs = flags.timeout ?? 60_000 * (1 + checks.filter(({ conform }) => conform).length);
  const grades: Grade[] = [];
  for (const submission of submissions)
    grades.push(await grade(submission, checks, limitMs, flags.allowCommands ?? false));
  if (flags.json) printJson({ submissions: grades });
  else if (flags.csv) print(gradesAsCsv(grades, checks));
  else {
    print(
      table([
        ["SUBMISSION", "POINTS"],
        ...grades.map(({ submission, points, of }) => [submission, `${points} / ${of}`]),
      ]),
    );
    for (const { submission, checks: marks } of grades) {
      const losses = marks.flatMap(({ name, of, reason }) => (reason === null ? [] : [`  -${of} ${name}: ${reason}`]));
      if (losses.length > 0) print(["", submission, ...losses].map(printable));
    }
  }
}
