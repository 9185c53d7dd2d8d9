// Tells a file's kind from its content. Each of its first lines votes, so that a few mistakes do not mislead.

import { isSoaPart, typeCode } from "../dns/types";
import { isEndpoint, KEYWORDS } from "./configs/config";
import { looksLikeHints } from "./configs/root-list";

export type FileKind = "topology" | "config" | "database" | "master" | "root-list" | "block-list" | "core-network";

const SAMPLE = 65_536;

export function fileKind(text: string): FileKind | undefined {
  const head = text.slice(0, SAMPLE);
  if (/^[^\S\n]*(?:\{.*)?["']?servers["']?[^\S\n]*:/im.test(head) || /^version[^\S\n]*:/im.test(head))
    return "topology";
  if (/^node\s+n\d+\s+\{\s*?$/m.test(head) || (head.trimStart().startsWith("<") && /<scenario[\s>]/.test(head)))
    return "core-network";
  const votes = countVotes(head);
  const [winner] = [...votes].sort((a, b) => b[1] - a[1]);
  const kind = winner?.[0];
  if (kind === "master" && looksLikeHints(head) && !/\sSOA\s|^\$ORIGIN\s+[^.\s]/im.test(head)) return "root-list";
  return kind;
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
