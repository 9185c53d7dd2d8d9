import type { Command } from "commander";
import { SWITCH_FORMS } from "../../formats/configs/switches";
import { setSwitches } from "../../lab/commands";
import { type LabFlag, labOption, withLab } from "../options";
import { examples, print } from "../output";

export function define(command: Command): void {
  command
    .usage("[options] [SERVER [NAME=VALUE...]]")
    .description(
      `Set switches over those of a server's OP lines, until the lab ends: ${SWITCH_FORMS.join(", ")}. The first value of each is its default. With none, list those that are set.`,
    )
    .argument("[words...]")
    .option("--clear", "go back to the config's switches, for all servers or for one")
    .addOption(labOption())
    .action((words: readonly string[], flags: LabFlag & { clear?: boolean }) =>
      withLab(flags, async ({ api }) => print(await setSwitches(api, words, flags.clear ?? false))),
    );
  examples(command, [
    ["dnslab switch RESOLVER minimise=on", "it tells each server only as much of a name as it must"],
    ["dnslab switch RESOLVER ports=random ids=random", "two defences against forged responses"],
    ["dnslab switch --clear", "as the configs have it"],
  ]);
}
