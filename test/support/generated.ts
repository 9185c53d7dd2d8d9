// Generated labs as files, with edits.

import { join } from "node:path";
import { generateLab } from "../../src/lab/topology/generate";

/** In this file, this becomes that. An empty `from` appends. */
export type Edit = [file: string, from: string | RegExp, to: string];

export function edited(files: Iterable<[string, string]>, edits: Edit[]) {
  const result = Object.fromEntries(files);
  for (const [file, from, to] of edits) {
    const before = result[file];
    result[file] = from === "" ? `${before}${to}\n` : before.replace(from, to);
    if (result[file] === before) throw new Error(`${file} has no ${from}`);
  }
  return result;
}

/** The root (10.1.0.x), test. (10.1.1.x), a.test. (10.1.2.x) and b.test. (10.1.3.x), each with a secondary at .2. */
export const twoDomains = (...edits: Edit[]) => edited(generateLab("lab", ["a.test", "b.test"], 1).files, edits);

/** A lab of a root, test. and a.test., in which a command stands in for a.test.'s one server. */
export const withCommand = (command = `node ${join(__dirname, "student-server.js")} {ip} {port}`) =>
  edited(generateLab("lab", ["a.test"], 0).files, [
    ["topology.yaml", "config: configs/sp-a-test.conf", `command: ${JSON.stringify(command)}`],
  ]);
