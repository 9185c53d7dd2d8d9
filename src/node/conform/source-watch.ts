// Notices when a student saves a file. The program writes into the same folder, so not every change is an edit.

import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { LIMITS } from "../../dns/limits";

const POLL_MS = 300;
const NOT_SOURCES = /^(?:\..*|node_modules|__pycache__|venv|target|logs)$/;
const SOURCE =
  /(?:\.(?:c|cc|cpp|cs|exs?|go|h|hpp|hs|java|[cm]?js|kt|lua|ml|php|pl|py|rb|rs|scala|sh|swift|ts|zig)|Makefile)$/;

/** When each file was last written, by its path. */
export type Snapshot = ReadonlyMap<string, number>;

export function snapshot(root: string): Snapshot {
  const times = new Map<string, number>();
  const folders = [root];
  let seen = 0;
  for (const folder of folders) {
    try {
      for (const entry of readdirSync(folder, { withFileTypes: true })) {
        if (NOT_SOURCES.test(entry.name)) continue;
        if (++seen > LIMITS.conformWatchedFiles) return times;
        const path = join(folder, entry.name);
        if (entry.isDirectory()) folders.push(path);
        else times.set(path, statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0);
      }
    } catch {
      // A folder that is gone, or closed to us, has nothing to watch.
    }
  }
  return times;
}

const changed = (before: Snapshot, after: Snapshot): string[] =>
  [...new Set([...before.keys(), ...after.keys()])].filter((path) => before.get(path) !== after.get(path));

/** Resolves at the next edit. Of the changes since `beforeRun`, only those to source files count as one. */
export async function nextEdit(root: string, beforeRun: Snapshot, signal: AbortSignal): Promise<void> {
  const afterRun = snapshot(root);
  if (changed(beforeRun, afterRun).some((path) => SOURCE.test(path) && beforeRun.has(path))) return;
  while (!signal.aborted && changed(afterRun, snapshot(root)).length === 0) await sleep(POLL_MS);
}
