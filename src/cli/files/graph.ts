import { type Command, Option } from "commander";
import { dot, mermaid } from "../../check/graph";
import { Hierarchy } from "../../check/hierarchy";
import { Problems } from "../../formats/problems";
import { nodeFiles } from "../../node/files";
import { loadTopology } from "../../node/shipped";
import { type LabFlag, labInfo, labOption } from "../options";
import { examples, print, showProblems } from "../output";

export function define(command: Command): void {
  command
    .description("Print a lab's zones, servers and delegations as the source of a picture.")
    .argument("[topology]", "a file or a shipped lab; by default the running lab, else as for up")
    .addOption(new Option("--format <format>", "the notation").choices(["mermaid", "dot"]).default("mermaid"))
    .addOption(labOption())
    .action(async (wanted: string | undefined, flags: LabFlag & { format: string }) => {
      const problems = new Problems();
      const lab = new Hierarchy(nodeFiles, loadTopology(wanted ?? (await labInfo(flags))?.topology), problems);
      showProblems(problems.list.filter(({ severity }) => severity === "error"));
      print(flags.format === "dot" ? dot(lab) : mermaid(lab));
      if (problems.errors > 0) process.exitCode = 1;
    });
  examples(command, [
    ["dnslab graph course", "Mermaid, for a Markdown page"],
    ["dnslab graph --format dot | dot -Tsvg > lab.svg", "with Graphviz"],
  ]);
}
