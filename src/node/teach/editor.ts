// Lets a user change a text in their own editor.

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Problems, UserError } from "../../formats/problems";
import { readText } from "../../runtime/files";
import { nodeFiles } from "../files";

export function editText(name: string, text: string): string {
  // The variables may hold flags too, as in "code --wait", so a shell reads them. The path is never part of its script.
  const editor = process.env.VISUAL || process.env.EDITOR || "$(command -v nano || echo vi)";
  const folder = mkdtempSync(join(tmpdir(), "dnslab-"));
  const path = join(folder, name);
  try {
    writeFileSync(path, text);
    const { status } = spawnSync("sh", ["-c", `${editor} "$1"`, "sh", path], { stdio: "inherit" });
    const edited = status === 0 ? readText(nodeFiles, path, new Problems()) : undefined;
    if (!edited) throw new UserError("the editor failed; set EDITOR, or change the file with add, set and delete");
    return edited.text;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
