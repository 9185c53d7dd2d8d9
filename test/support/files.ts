import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { onTestFinished } from "vitest";

export const ROOT = resolve(__dirname, "..", "..");

export type Files = Record<string, string | Buffer>;

export function writeFiles(folder: string, files: Files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

/** A new folder with these files. It is removed when the test ends, or by `cleanup` if one is given. */
export function scratch(files: Files = {}, cleanup: (remove: () => void) => void = onTestFinished) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "dnslab-")));
  cleanup(() => rmSync(folder, { recursive: true, force: true }));
  writeFiles(folder, files);
  return folder;
}
