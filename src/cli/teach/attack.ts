import type { Command } from "commander";
import { attackList, reportLines } from "../../lab/attacks/attacks";
import { simulateLab } from "../../lab/simulated";
import { nodeCrypto } from "../../node/crypto";
import { nodeFiles } from "../../node/files";
import { findLab } from "../../node/lab/running";
import { loadShipped } from "../../node/shipped";
import { type LabFlag, labOption } from "../options";
import { examples, print, printJson } from "../output";

interface Flags extends LabFlag {
  readonly compare?: boolean;
  readonly seed?: string;
  readonly json?: boolean;
}

export function define(command: Command): void {
  command
    .description(
      "Play an attack in the running lab, which must have the servers of the lab attacks. With no lab running, or with --seed, it is played in a simulated copy of that lab. With no name, list the attacks.",
    )
    .argument("[name]", "the attack")
    .option("--compare", "play it once for each defence, and then put the switches back")
    .option("--seed <text>", "simulate the lab; the same seed gives the same run")
    .option("--json", "print JSON")
    .addOption(labOption())
    .action(run);
  examples(command, [
    ["dnslab attack", "the list"],
    ["dnslab attack off-path", "poison the resolver's cache"],
    ["dnslab attack kaminsky --compare", "the odds, computed and observed, under each defence"],
  ]);
}

async function run(name: string | undefined, { compare = false, seed, json, lab: wanted }: Flags): Promise<void> {
  if (name === undefined) return print(attackList());
  const running = seed === undefined ? await findLab(wanted) : undefined;
  const simulated = running
    ? undefined
    : await simulateLab(nodeFiles, loadShipped("attacks"), { seed, crypto: nodeCrypto });
  try {
    const report = await (running ?? simulated)?.api.attack(name, compare);
    if (json) printJson(report);
    else if (report) print(reportLines(report));
    if (simulated && !json && !compare)
      print("This was a simulation. To try the defences, first run: dnslab up attacks -d");
  } finally {
    running?.close();
    await simulated?.stop();
  }
}
