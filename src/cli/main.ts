// The `dnslab` command.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { FormatError, printable } from "../dns/bytes";
import { UserError } from "../formats/problems";
import { COMMANDS } from "./commands";
import { examples, showProblems } from "./output";

async function main(args: readonly string[]): Promise<void> {
  const program = new Command("dnslab").description("A whole DNS on this machine, to watch, break and learn from.");
  program.configureOutput({ outputError: (text, write) => write(text.split("\n").map(printable).join("\n")) });
  program.showHelpAfterError("(add --help to see how it is used)").enablePositionalOptions();
  program.option("-V, --version", "print the version").on("option:version", () => {
    console.log(JSON.parse(readFileSync(join(__dirname, "..", "..", "package.json"), "utf8")).version);
    process.exit(0);
  });
  examples(program, [
    ["dnslab up", "start the course lab"],
    ["dnslab query dcba.otpx MX", "ask its resolver, from a second terminal"],
    ["dnslab query --help", "each command has examples of its own"],
  ]);

  const wanted = args[0] === "help" ? args[1] : args[0];
  for (const [heading, entries] of Object.entries(COMMANDS)) {
    for (const { name, summary, load } of entries) {
      const command = program.command(name).summary(summary).helpGroup(heading);
      if (name === wanted) (await load()).define(command, name);
    }
  }
  program.commandsGroup("Help:").helpCommand("help [command]", "show a command's options and examples");
  await program.parseAsync(args, { from: "user" });
}

main(process.argv.slice(2)).catch((error: unknown) => {
  if (!(error instanceof UserError || error instanceof FormatError)) throw error;
  if (error instanceof UserError) showProblems(error.problems);
  for (const line of error.message.split("\n")) console.error(`error: ${printable(line)}`);
  process.exitCode = 1;
});
