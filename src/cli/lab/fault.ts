import type { Command } from "commander";
import { setFault } from "../../lab/commands";
import { FAULT_FORMS } from "../../server/faults";
import { type LabFlag, labOption, withLab } from "../options";
import { examples, print } from "../output";

export function define(command: Command): void {
  command
    .usage("[options] [SERVER [KIND [VALUE]]]")
    .description(`Give a server a fault: ${FAULT_FORMS.join(", ")}. With no fault, list those that are set.`)
    .argument("[words...]")
    .option("--clear", "clear all faults, or a server's, or one kind of them")
    .addOption(labOption())
    .action((words: readonly string[], flags: LabFlag & { clear?: boolean }) =>
      withLab(flags, async ({ api }) => print(await setFault(api, words, flags.clear ?? false))),
    );
  examples(command, [
    ["dnslab fault STp drop 30%", "it loses three questions in ten"],
    ["dnslab fault SS-XPTO cut SP-XPTO", "these two cannot reach each other"],
    ["dnslab fault --clear", "all is well again"],
  ]);
}
