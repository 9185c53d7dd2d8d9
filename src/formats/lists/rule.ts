// What a line of a block list can say, and the names that such a line may hold.

import { toASCII } from "punycode/punycode.js";
import { parseIP } from "../../dns/address";

/** Which names a rule covers: its domain itself, the names under it, or both. */
export const Reach = { SELF: 1, BELOW: 2, BOTH: 3 } as const;

/** Where rules disagree, the highest wins. */
export const Rank = { BLOCK: 1, EXCEPTION: 2, IMPORTANT: 3, IMPORTANT_EXCEPTION: 4, ALLOW_LIST: 5 } as const;

export interface ListRule {
  /** In lower-case ASCII with no final dot. A pattern has `*` in it. */
  readonly domain: string;
  readonly reach: number;
  readonly rank: number;
}

/** A line's rules, none for a comment or a header, or the reason why it is skipped. */
export type ParsedLine = readonly ListRule[] | string;

export const NO_RULES: ParsedLine = [];

const HOST = /^(?:[a-z0-9_][a-z0-9_-]{0,62}\.)*[a-z0-9_][a-z0-9_-]{0,62}$/;
const OWN_NAMES = /^(localhost|localhost\.localdomain|localdomain|local|broadcasthost|ip6-[a-z]+)$/;

/** No name is longer, even if each of its characters takes two code units. */
const LONGEST_UNICODE = 2 * 255;

/** A name in lower case, with Unicode labels as punycode, which is how they travel. */
export function toAscii(word: string): string {
  if (!/[^ -~]/.test(word)) return word.toLowerCase();
  // The mapping of UTS #46: compatible forms are folded, invisible characters dropped, and no sigma is made a final one.
  const mapped = word
    .normalize("NFKC")
    .replaceAll("Σ", "σ")
    .toLowerCase()
    .replace(/\p{Default_Ignorable_Code_Point}/gu, "");
  // Punycode takes quadratic time, and throws where a long label overflows its counter.
  return mapped.length > LONGEST_UNICODE ? mapped : toASCII(mapped);
}

export function domainRules(
  words: readonly string[],
  reach: number = Reach.BOTH,
  rank: number = Rank.BLOCK,
): ParsedLine {
  const rules: ListRule[] = [];
  let reason = "it names no domain";
  for (const word of words) {
    const domain = (/^[a-z0-9_.-]+$/.test(word) ? word : toAscii(word)).replace(/\.$/, "");
    if (domain.length > 253 || !HOST.test(domain)) reason = "it is not a domain name";
    else if (/(?:^|\.)\d+$/.test(domain)) reason = "it is an address, not a name";
    else if (OWN_NAMES.test(domain)) reason = "it is one of the machine's own names";
    else rules.push({ domain, reach, rank });
  }
  return rules.length > 0 ? rules : reason;
}

/** An address that leads nowhere, which is how hosts files and their kin say "blocked". */
export const isSinkhole = (address: string): boolean =>
  address === "0" || /^(0\.0\.0\.0|127\.[\d.]+|[0:]+1?)$/.test(address);

export const isAddress = (word: string): boolean => word === "0" || parseIP(word.replace(/%.*/, "")) !== undefined;
