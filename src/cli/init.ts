import { join } from "node:path";
import type { Command } from "commander";
import { printable } from "../dns/bytes";
import { labFiles, nameFor, writeNewFiles } from "../lab/copy";
import { USUAL_FILE } from "../lab/shipped";
import { loadTopology } from "../lab/topology";
import { examples, plural, print } from "./output";

export function define(command: Command): void {
  command
    .description("Write a lab of plain files into a folder, for you to change. Nothing is ever overwritten.")
    .argument("<dir>", "the folder")
    .option("--from <lab>", "the shipped lab or topology file to copy; by default course")
    .action((folder: string, flags: { from?: string }) => {
      const files = labFiles(loadTopology(flags.from ?? "course"), nameFor(folder));
      writeNewFiles(folder, files);
      print([
        `Wrote ${plural(files.size, "file")}. Start the lab with:`,
        printable(`  dnslab up ${join(folder, USUAL_FILE)}`),
      ]);
    });
  examples(command, [
    ["dnslab init my-lab", "your own copy of the course lab"],
    ["dnslab init my-lab --from internet", "a copy of another lab"],
  ]);
}
