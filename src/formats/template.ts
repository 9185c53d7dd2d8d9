// Ansible makes a server's files from templates. A template is not yet the file, and its gaps are no mistakes.

import type { Problem, Problems } from "./problems";

/** In a named.conf, `{{ name; }; }` is a nested list, and has a semicolon. */
const GAP = /\{\{[^;{}]{1,200}\}\}|\{%/;
/** A TXT record or a comment may hold anything. */
const FREE_TEXT = /^[^{]*;.*|(\sTXT\s|#|\/\/).*/i;

/** Reports a template once, at its first gap. */
export function refuseTemplate(
  { text, path }: { readonly text: string; readonly path: string },
  problems: Problems,
  severity: Problem["severity"],
): boolean {
  const at = GAP.test(text) ? text.split("\n").findIndex((line) => GAP.test(line.replace(FREE_TEXT, ""))) : -1;
  if (at < 0) return false;
  problems[severity === "error" ? "error" : "warn"](
    { path, line: at + 1 },
    "template",
    "this file is a template, and dnslab does not fill in its {{ }}, so it is not read; use a copy with the values in it",
  );
  return true;
}
