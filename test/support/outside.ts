// What interop tests need from outside the project. Each says plainly what it skips when that is absent.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";

const folder = process.env.DNSLAB_CORPUS && resolve(process.env.DNSLAB_CORPUS);

export const corpus = (...path: string[]) => join(folder ?? "", ...path);

function unless(present: boolean, what: string, why: string) {
  if (!present) process.stderr.write(`SKIPPED ${what}: ${why}\n`);
  return !present;
}

/** For `describe.skipIf`. */
export const noCorpus = (what: string) =>
  unless(Boolean(folder) && existsSync(folder), what, "set DNSLAB_CORPUS to the folder of outside test data");

/** For `describe.skipIf`. Outside programs may have addresses built in, so they run only in a network namespace. */
export function noTools(what: string, ...programs: string[]) {
  const missing = programs.filter((program) => spawnSync("sh", ["-c", 'command -v "$0"', program]).status !== 0);
  return (
    unless(missing.length === 0, what, `install ${missing.join(", ")}`) ||
    unless(process.env.DNSLAB_ISOLATED === "1", what, "no network namespace could be made")
  );
}
