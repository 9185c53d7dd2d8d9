import { type Command, Option } from "commander";
import { printable } from "../../dns/bytes";
import { encodeFiles, writeNewFiles } from "../../lab/topology/copy";
import { nodeFiles } from "../../node/files";
import { secureRandom } from "../../node/random";
import { makePuzzle, openPuzzle } from "../../teach/puzzles/puzzle";
import { verifyPuzzle } from "../../teach/puzzles/verify";
import { examples, paint, print, shellWord } from "../output";

export function define(command: Command): void {
  command
    .description(
      "Write a lab with one hidden fault, and the complaint of a user who has met it. Find the fault and mend it.",
    )
    .argument("<dir>", "the puzzle's folder")
    .addOption(
      new Option("--seed <text>", "the same seed gives the same puzzle (default: a random one)").conflicts([
        "hint",
        "verify",
      ]),
    )
    .addOption(new Option("--hint", "say where to look").conflicts("verify"))
    .option("--verify", "test whether the lab works now; the exit code is 1 if not")
    .action(run);
  examples(command, [
    ["dnslab puzzle week5 --seed a12345", "one puzzle for each student number"],
    ["dnslab puzzle week5 --verify", "after mending it"],
  ]);
}

async function run(folder: string, flags: { seed?: string; hint?: boolean; verify?: boolean }): Promise<void> {
  if (flags.hint) print(openPuzzle(nodeFiles, folder).fault.hint);
  else if (flags.verify) {
    for await (const { name, reason } of verifyPuzzle(nodeFiles, folder)) {
      print(
        reason === null
          ? `${paint("green", "ok")}     ${name}`
          : `${paint("red", "FAILS")}  ${printable(`${name}: ${reason}`)}`,
      );
      if (reason !== null) process.exitCode = 1;
    }
    print(process.exitCode ? "Not solved yet." : "Solved.");
  } else {
    const { files, symptom } = makePuzzle(flags.seed ?? String(secureRandom(1_000_000)));
    writeNewFiles(nodeFiles, folder, encodeFiles(files));
    const dir = shellWord(folder);
    print([
      "A user writes:",
      `  ${symptom}`,
      "",
      "Find the fault and mend it in the files:",
      `  dnslab up ${dir}`,
      `  dnslab puzzle ${dir} --hint`,
      `  dnslab puzzle ${dir} --verify`,
    ]);
  }
}
