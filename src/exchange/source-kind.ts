// Tells DNS files from the source code, reports and logs around them. A file that a user names gets the benefit of the
// doubt (formats' `fileKind`); one that is only found in a folder must be of its kind in most of its lines.

import { KEYWORDS } from "../formats/configs/course-config";
import { looksLikeHints } from "../formats/configs/root-list";
import { type FileKind, fileKind, otherServer } from "../formats/file-kind";

export type SourceKind = FileKind | "other-server";

const SAMPLE = 65_536;
const CONFIG_LINE = new RegExp(String.raw`^(?![\d.-]{8,}\s)[\p{L}\p{N}_.@-]+\s+(${KEYWORDS.join("|")})\s+\S`, "iu");
/** These alone make no config: some root lists have lines like `root ST 10.0.0.1`, and a README may say "Set up the lab". */
const DOUBTFUL_CONFIG_LINE = /\sST\s+[\d.:]+$|^\S+\s+UP\s/i;
const DATABASE_LINE = /^[^\s=(]+\s+(DEFAULT|SOA\w*|NS|A|AAAA|CNAME|MX|PTR|TXT|SRV)\s+\S/i;
const ROOT_LINE = /^([\w.-]+[:\s]\s*){0,2}(\d+(\.\d+){3}|localhost)(:\d+)?(\s+[\w.-]+){0,2}$/i;
const LIST_LINE = /^(!|@@|\|\||[\w-]+[=:]\s*["/]|([\d.]+\s+)?(\*\.)?[\w-]+(\.[\w-]+)+\.?($|\s+CNAME\s))/;
const HINTS_LINE = /^(\S+\s+){0,3}(NS|A|AAAA)\s+\S+$/i;
const MASTER_START = /^(\$(ORIGIN|TTL|INCLUDE)\s|(\S+\s+){0,3}(SOA|NS|A)\s)/i;
const NAMED_START =
  /^(options|logging|controls)\s*(\{|$)|^(zone|view|acl|key|masters|primaries)\s+\S+(\s+\w+)?\s*(\{|$)|^include\s+"/;

const DOCUMENT = /\.(md|html?|adoc|rst|tex|sh|py|ya?ml|png|jpe?g|pdf)$/i;

export function sourceKind(text: string, path: string): SourceKind | undefined {
  const head = text.slice(0, SAMPLE);
  const kind = fileKind(head, path);
  if (kind === "core-network") return kind;
  if (kind === "named-conf" && /named\.conf[^/]*$/.test(path) && !DOCUMENT.test(path)) return kind;
  if (kind !== "block-list" && otherServer(head, path)) return "other-server";
  const lines = head
    .replace(/^[ \t]*\/\*[\s\S]*?(\*\/|$(?![\s\S]))/gm, "")
    .split("\n", 1000)
    .map((line) =>
      line
        .slice(0, 500)
        .replace(/(^|\s)#.*/, "")
        .trim(),
    )
    .filter((line) => line !== "" && !/^(;|\/\/|\/?\*)/.test(line));
  const count = (pattern: RegExp): number => lines.filter((line) => pattern.test(line)).length;
  const mostly = (pattern: RegExp): boolean => count(pattern) > 0 && count(pattern) * 2 >= lines.length;
  if (lines.slice(0, 3).some((line) => NAMED_START.test(line)) && mostly(/[;{}]/)) return "named-conf";
  if (mostly(CONFIG_LINE) && count(DOUBTFUL_CONFIG_LINE) < count(CONFIG_LINE)) return "config";
  // Hints with no TTL and no class look like a database.
  if (looksLikeHints(head) && !/\s(SOA\w*|DEFAULT)\s/i.test(head) && mostly(HINTS_LINE)) return "root-list";
  if (kind === "database" && mostly(DATABASE_LINE)) return kind;
  if ((kind === "master" || kind === "root-list") && MASTER_START.test(lines[0] ?? "")) return kind;
  if (kind === "topology" && /^servers:/m.test(head) && /\b(config|command|mdns):/.test(head)) return kind;
  if (kind === "block-list" && mostly(LIST_LINE)) return kind;
  return mostly(ROOT_LINE) && kind !== "block-list" && count(/^127\.0\.[01]\.1\s+localhost|^nameserver\s/) === 0
    ? "root-list"
    : undefined;
}
