import type { Command } from "commander";
import { explanationOf } from "../../teach/glossary/glossary";
import { examples, print } from "../output";
import { wrapped } from "./prompter";

export function define(command: Command): void {
  command
    .description("Say what a word of the DNS means. With no word, list them.")
    .argument("[term...]", "in any case, such as glue, TTL or negative caching")
    .action((words: readonly string[]) => print(wrapped(explanationOf(words.join(" ")))));
  examples(command, [
    ["dnslab explain glue", "one term"],
    ["dnslab explain", "all the terms"],
  ]);
}
