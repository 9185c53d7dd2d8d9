// The `dnslab` command.
import { FormatError, printable } from "../dns/bytes";
import { UserError } from "../formats/problems";
import { showProblems } from "./output";
import { program } from "./program";

const args = process.argv.slice(2);
program(args)
  .then((dnslab) => dnslab.parseAsync(args, { from: "user" }))
  .catch((error: unknown) => {
    if (!(error instanceof UserError || error instanceof FormatError)) throw error;
    if (error instanceof UserError) showProblems(error.problems);
    for (const line of error.message.split("\n")) console.error(`error: ${printable(line)}`);
    process.exitCode = 1;
  });
