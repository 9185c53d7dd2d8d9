// Reads block lists as people download them. Each line's format is told from the line, since lists are often joined.

import { readAdblockRule, withoutBadfilter } from "./adblock";
import { domainRules, isAddress, isSinkhole, NO_RULES, type ParsedLine, Rank, Reach } from "./rule";
import { PolicyZone, readDnsmasqLine, readUnboundLine } from "./server-lists";

/** Nearly every line of nearly every list is one of these, and needs no closer look. */
const USUAL =
  /^(?:0\.0\.0\.0 |127\.0\.0\.1 |\*\.|(\|\|))?((?:[a-z0-9_][a-z0-9_-]{0,62}\.)+(?!localdomain)[a-z][a-z0-9-]{0,62})(\^)?$/;

export class ListReader {
  /** The rules that `$badfilter` has turned off. */
  readonly disabled = new Set<string>();
  private readonly zone = new PolicyZone();
  private isAdblock = false;
  /** It has Adblock's header or comments, and not only some of its rules. There, `banner.ads.` is a piece of a URL. */
  private isForBrowsers = false;

  read(line: string): ParsedLine {
    const usual = line.length <= 253 ? USUAL.exec(line) : null;
    if (!usual || (usual[1] === undefined) !== (usual[3] === undefined)) return this.readClosely(line.trim());
    if (usual[1]) this.isAdblock = true;
    return [{ domain: usual[2] ?? "", reach: Reach.BOTH, rank: Rank.BLOCK }];
  }

  /** Any line at all. `read` only spares the usual ones this. */
  readClosely(line: string): ParsedLine {
    if (/^\[adblock/i.test(line) || line.startsWith("||")) this.isAdblock = true;
    this.isForBrowsers ||= /^(!|\[adblock)/i.test(line);
    if (line.length > 4000) return "it is too long to be a rule";
    if (/^[^\s#]*#[@?$%]*#\S|^[^\s#]+\$@?\$/.test(line) && !line.startsWith("!") && (this.isAdblock || line[0] !== "#"))
      return "it hides part of a page";
    if (line === "" || /^([#!;]|\/\/|\[.*\]$)/.test(line)) return NO_RULES;
    if (/^[a-z-]+\s*=\s*\//i.test(line)) return readDnsmasqLine(line);
    if (/^(local-zone|local-data|server):/i.test(line)) return readUnboundLine(line);

    const words = line.replace(/\s+[!;].*|\s*#.*/s, "").split(/\s+/);
    const [first = ""] = words;
    const policy = this.zone.read(line, words);
    if (policy) return policy;
    if (words.length > 1) {
      if (!isAddress(first)) return "it has several words";
      // A name with no dot in a hosts file is a machine's, never a top-level domain.
      return isSinkhole(first)
        ? domainRules(words.slice(1).filter((word) => /\../.test(word)))
        : "it gives the name a real address";
    }
    if (/[$,]badfilter\b/.test(first)) {
      this.disabled.add(withoutBadfilter(first));
      return NO_RULES;
    }
    const site = /^https?:\/\/([^/:?*|^$@]+)(?::\d+)?\/?$/i.exec(first)?.[1];
    if (site) return domainRules([site]);
    const plain = /^(?:\*?\.)?([^*|^$@/:]+)$/.exec(first)?.[1];
    const hasFinalDot = !this.isForBrowsers && /^\w[\w.-]*\.[a-z]+\.$/i.test(first);
    if (plain && (!this.isAdblock || hasFinalDot || first.startsWith("*."))) return domainRules([plain]);
    return readAdblockRule(this.isAdblock || !/^[^|^$@/:]+$/.test(first) ? first : `||${first}^`);
  }
}
