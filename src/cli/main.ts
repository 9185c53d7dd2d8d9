// The `dnslab` command.

import { showError } from "./output";
import { program } from "./program";

const args = process.argv.slice(2);
program(args)
  .then((dnslab) => dnslab.parseAsync(args, { from: "user" }))
  .catch(showError);
