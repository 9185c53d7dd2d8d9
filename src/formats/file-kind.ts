// Tells a file's kind from its content. Each of its first lines votes, so that a few mistakes do not mislead.

import { isSoaPart, typeCode } from "../dns/types";
import { isEndpoint, KEYWORDS } from "./configs/course-config";
import { looksLikeHints } from "./configs/root-list";

export type FileKind =
  "topology" | "config" | "named-conf" | "database" | "master" | "root-list" | "block-list" | "core-network";

const SAMPLE = 65_536;

export function fileKind(text: string, path?: string): FileKind | undefined {
  const head = text.slice(0, SAMPLE);
  if (/^[^\S\n]*(?:\{.*)?["']?servers["']?[^\S\n]*:/im.test(head) || /^version[^\S\n]*:/im.test(head))
    return "topology";
  if (/^node\s+n\d+\s+\{\s*?$/m.test(head) || (head.trimStart().startsWith("<") && /<scenario[\s>]/.test(head)))
    return "core-network";
  if (isNamedConf(head, path)) return "named-conf";
  const votes = countVotes(head);
  const [winner] = [...votes].sort((a, b) => b[1] - a[1]);
  const kind = winner?.[0];
  if (kind === "master" && looksLikeHints(head) && !/\sSOA\s|^\$ORIGIN\s+[^.\s]/im.test(head)) return "root-list";
  return kind;
}

const NAMED_START =
  /^[ \t]*(?:(?:options|logging|controls|trust-anchors|managed-keys|trusted-keys|statistics-channels)\s*\{|(?:zone|view|acl|key|server|masters|primaries|dnssec-policy|tls|http)(?:\s*"[^"\n]*"|[ \t]+[^\s"{;]+)(?:[ \t]+\w+){0,2}\s*\{|(?:zone|include)[ \t]*["“])/im;

/** No line of a zone or of the course's notation starts as BIND's statements do. A name tells it too, however broken the text. */
export function isNamedConf(text: string, path = ""): boolean {
  const bare = text.slice(0, SAMPLE).replace(/^[ \t]*\/\*[\s\S]*?\*\//, "");
  if (NAMED_START.test(bare)) return true;
  const isCourse = (countVotes(bare).get("config") ?? 0) > 0 && !/[;{}]\s*$/m.test(bare);
  return !isCourse && (/(^|[/._-])named\.conf[^/]*$/.test(path) || /\};\s*$/.test(bare));
}

const OTHER_SERVERS: readonly (readonly [name: string, file: RegExp, setting: RegExp])[] = [
  ["NSD", /(^|\W)nsd\b[^/]*\.conf$/, /^[ \t]*(zonefile|zonesdir|provide-xfr|request-xfr):/m],
  ["Knot", /(^|\W)knot\b[^/]*\.conf$/, /^zone:\s*\n\s*- domain:/m],
  ["Unbound", /(^|\W)unbound\b[^/]*\.conf$/, /^[ \t]*(access-control|forward-zone|stub-zone|auth-zone):/m],
  ["dnsmasq", /(^|\W)dnsmasq\b[^/]*\.conf$/, /^(domain-needed|bogus-priv|expand-hosts)\s*$/m],
  ["PowerDNS", /(^|\W)(pdns|recursor)\.conf$/, /^launch\+?=/m],
];

/** The name of the program whose config this is, for one that dnslab does not read. */
export function otherServer(text: string, path: string): string | undefined {
  const head = text.slice(0, SAMPLE);
  if (/\.(md|html?|adoc|rst|sh|py)$|Vagrantfile$/i.test(path) || NAMED_START.test(head)) return undefined;
  const isCourse = (countVotes(head).get("config") ?? 0) > 0;
  return (OTHER_SERVERS.findLast(([, , setting]) => setting.test(head)) ??
    OTHER_SERVERS.find(([, file]) => !isCourse && file.test(path)))?.[0];
}

/** For a file that is known to be a zone. */
export function zoneNotation(text: string): "database" | "master" {
  const votes = countVotes(text.slice(0, SAMPLE));
  return (votes.get("master") ?? 0) > (votes.get("database") ?? 0) ? "master" : "database";
}

function countVotes(head: string): Map<FileKind, number> {
  const votes = new Map<FileKind, number>();
  for (const line of head.split("\n", 500)) {
    const [kind, weight] =
      vote(
        line
          .replace(/(^|\s)#.*/, "")
          .trim()
          .split(/\s+/),
      ) ?? [];
    if (kind && weight) votes.set(kind, (votes.get(kind) ?? 0) + weight);
  }
  return votes;
}

function vote(words: readonly string[]): [FileKind, number] | undefined {
  const [first = "", second = "", third = ""] = words.map((word) => word.toUpperCase());
  const type = typeCode(second);
  if (first === "") return undefined;
  if (/^\$(ORIGIN|TTL|INCLUDE|GENERATE)$/.test(first)) return ["master", 50];
  if (/^(\|\||@@|\[ADBLOCK|(ADDRESS|SERVER|LOCAL)=\/|LOCAL-ZONE:)/.test(first)) return ["block-list", 5];
  if (/ CNAME (\.|\*\.|RPZ-\w+\.)$/i.test(words.join(" "))) return ["block-list", 200];
  if (/^(0\.0\.0\.0|127\.0\.0\.1)$/.test(first) && /\.[A-Z]/.test(second)) return ["block-list", 2];
  if (words.length === 1 && /^(\*\.)?[\w-]+(\.[\w-]+)*\.[A-Z][\w-]*\.?$/.test(first)) return ["block-list", 1];
  if (words.length === 1 && /^HTTPS?:\/\/\w/.test(first)) return ["block-list", 1];
  if (first.startsWith(";")) return ["master", 0.5];
  if (second === "DEFAULT" || (type !== undefined && isSoaPart(type))) return ["database", 50];
  if (second === "SOA") return typeCode(`SOA${third}`) || words.length === 10 ? ["database", 5] : ["master", 20];
  if (words.length > 2 && KEYWORDS.includes(second) && !isEndpoint(first)) return ["config", 2];
  if (first === "IN" || second === "IN" || (/^\d/.test(second) && (third === "IN" || typeCode(third) !== undefined)))
    return ["master", 2];
  if (type !== undefined && words.length > 2)
    return words.length > 3 && /^(\d+|TTL)$/i.test(words.at(-1) ?? "") ? ["database", 2] : ["database", 0.01];
  return words.length <= 3 && words.some((word) => isEndpoint(word) || isEndpoint(word.replace(/^[^:]*:/, "")))
    ? ["root-list", 1]
    : undefined;
}
