// Reads a standard master file (RFC 1035 §5, RFC 2308 §4).

import { excerpt, FormatError } from "../../dns/bytes";
import { parseDuration, Words } from "../../dns/fields";
import { LIMITS } from "../../dns/limits";
import { Name, splitLabels } from "../../dns/name";
import { makeRecord, type ResourceRecord } from "../../dns/record";
import { parseData, SOA } from "../../dns/types";
import type { Zone } from "../../dns/zone";
import { CodedError, type Place, parseType, suggest } from "../problems";
import { generate } from "./master-generate";
import { eachMasterEntry } from "./master-lines";
import { ZoneBuilder, type ZoneOptions } from "./zone-builder";

export interface MasterOptions extends ZoneOptions {
  /** The TTL of records that have none, before any `$TTL`. */
  readonly defaultTtl?: number;
  /** Opens the file that `$INCLUDE` names. It reports a file that it cannot give. */
  readonly include?: (written: string, place: Place) => { readonly path: string; readonly text: string } | undefined;
}

export function readMasterFile(text: string, options: MasterOptions): Zone | undefined {
  let builder = options.origin && new ZoneBuilder(options.origin, options, true);
  const beforeSoa: [ResourceRecord, Place][] = [];
  const errors = options.problems.errors;
  readMasterRecords(text, options, (record, place) => {
    if (!builder && record.type === SOA.code) {
      builder = new ZoneBuilder(record.name, options, true);
      for (const early of beforeSoa) builder.add(...early);
    }
    if (builder) builder.add(record, place);
    else beforeSoa.push([record, place]);
  });
  if (!builder?.hasSoa && options.problems.errors > errors) return undefined;
  if (!builder)
    options.problems.error(
      { path: options.path, line: 0 },
      "no-soa",
      "the file has no SOA record; start the zone with one",
    );
  return builder?.finish();
}

/** Every record in the file, whether or not they make a zone. */
export function readMasterRecords(
  text: string,
  options: MasterOptions,
  take: (record: ResourceRecord, place: Place) => void,
): void {
  new MasterReader(options, take).read(text, options.path, { origin: options.origin, owner: undefined, depth: 0 });
}

/** What an included file may change only for itself. */
interface Scope {
  origin: Name | undefined;
  owner: Name | undefined;
  readonly depth: number;
  /** The line before was an `$ORIGIN`. */
  moved?: boolean;
}

const DIRECTIVES = ["$ORIGIN", "$TTL", "$INCLUDE", "$GENERATE"];

class MasterReader {
  private defaultTtl: number | undefined;
  private lastTtl: number | undefined;
  private included = 0;
  private records = 0;
  /** Set after a mistake that would only repeat itself on each further line. */
  private abandoned = false;

  constructor(
    private readonly options: MasterOptions,
    private readonly take: (record: ResourceRecord, place: Place) => void,
  ) {
    this.defaultTtl = options.defaultTtl;
  }

  read(text: string, path: string, scope: Scope): void {
    eachMasterEntry(text, ({ line, indented, words }) => {
      if (this.abandoned) return;
      const place = { path, line };
      this.options.problems.guard(place, () => {
        if (words instanceof FormatError) throw words;
        if (words[0]?.startsWith("$")) return this.directive(words, scope, place);
        if (!indented) {
          scope.owner = undefined;
          scope.owner = this.name(words.shift() ?? "", scope, place);
        }
        if (!scope.owner)
          throw new FormatError(
            "the line starts with a space, so it takes the owner before it, but there is none; name one",
          );
        if (indented && scope.moved && !scope.owner.equals(scope.origin ?? scope.owner))
          this.options.problems.warn(
            place,
            "inherited-owner",
            `the line starts with a space, so its owner is still ${scope.owner} and not the new origin; write @ for ${scope.origin}`,
          );
        scope.moved = false;
        return this.record(scope.owner, words, scope, place);
      });
    });
  }

  private directive([word = "", ...rest]: readonly string[], scope: Scope, place: Place): void {
    const directive = word.toUpperCase();
    const [first, second] = rest;
    if (!DIRECTIVES.includes(directive)) {
      const meant = suggest(directive, DIRECTIVES);
      throw new FormatError(
        `unknown directive ${excerpt(word)}; ${meant ? `did you mean ${meant}?` : `use ${DIRECTIVES.join(", ")}`}`,
      );
    }
    if (directive === "$GENERATE") {
      for (const [owner = "", ...words] of generate(rest))
        this.record(this.name(owner, scope, place), words, scope, place);
      return;
    }
    if (first === undefined || rest.length > (directive === "$INCLUDE" ? 2 : 1))
      throw new FormatError(`${directive} takes one value; give it just that`);
    scope.moved ||= directive === "$ORIGIN";
    if (directive === "$TTL") this.defaultTtl = parseDuration(first);
    else if (directive === "$ORIGIN")
      scope.origin = this.name(first, { ...scope, origin: scope.origin ?? Name.root }, place);
    else {
      const origin = second === undefined ? scope.origin : this.name(second, scope, place);
      this.include(first.replace(/^"(.*)"$/s, "$1"), { origin, owner: scope.owner, depth: scope.depth + 1 }, place);
    }
  }

  private include(written: string, scope: Scope, place: Place): void {
    if (scope.depth > LIMITS.includeDepth)
      this.abandon(
        "include-depth",
        `$INCLUDE is nested more than ${LIMITS.includeDepth} deep; does a file include itself?`,
      );
    if (++this.included > LIMITS.includeFiles)
      this.abandon("too-large", `a zone may include ${LIMITS.includeFiles} files; join some of them`);
    if (!this.options.include) throw new FormatError("$INCLUDE cannot be used here; put the records in this file");
    const file = this.options.include(written, place);
    if (file) this.read(file.text, file.path, scope);
  }

  private record(owner: Name, words: readonly string[], scope: Scope, place: Place): void {
    if (++this.records > LIMITS.zoneRecords)
      this.abandon("too-large", `a zone may have ${LIMITS.zoneRecords} records; split it`);
    const rest = new Words(words, (word) => this.name(word, scope, place));
    let ttl: number | undefined;
    let word = rest.next("the type");
    // The TTL and the class are both optional, and come in either order.
    for (let sawClass = false; ; word = rest.next("the type")) {
      if (ttl === undefined && /^[\d-]/.test(word)) ttl = parseDuration(word);
      else if (!sawClass && /^(IN|CLASS1)$/i.test(word)) sawClass = true;
      else break;
    }
    if (/^(CH|HS|CS|CLASS\d+)$/i.test(word)) throw new FormatError(`the class ${word} is not served; only IN is`);
    const type = parseType(word);
    const data = parseData(type, rest);
    if (ttl !== undefined) this.lastTtl = ttl;
    // With no TTL anywhere, the SOA's minimum is the default, as it was before RFC 2308.
    else if (type === SOA.code && this.lastTtl === undefined) this.defaultTtl ??= SOA.read(data).minimum;
    ttl ??= this.defaultTtl ?? this.lastTtl;
    if (ttl === undefined)
      throw new CodedError("no-ttl", "the record has no TTL; put $TTL 3600 at the top of the file");
    if (type === SOA.code) scope.origin ??= owner;
    this.take(makeRecord(owner, type, ttl, data), place);
  }

  private name(word: string, { origin }: Scope, place: Place): Name {
    // BIND takes any character in a name, and Knot few. A comma or a stray sign is most often a slip, so it is read, and pointed out.
    const odd =
      word === "@"
        ? undefined
        : /[!#-'+,:<-@[\]^`{-~]/.exec(word.includes("\\") ? word.replace(/\\./gs, "") : word)?.[0];
    if (odd)
      this.options.problems.warn(
        place,
        "odd-name",
        `the name ${excerpt(word)} has the character ${odd}; if that is meant, write \\${odd}`,
      );
    if (word === "." || (word.endsWith(".") && splitLabels(word).at(-1) === "")) return Name.parse(word);
    if (!origin)
      this.abandon(
        "no-origin",
        `${excerpt(word)} needs the zone's name; put "$ORIGIN your.zone." at the top, or give --origin`,
      );
    if (word === "@") return origin;
    const name = Name.parse(word, origin);
    const written = name.key.length - origin.key.length;
    if (!origin.isRoot && written >= origin.key.length - 1 && name.rebase(origin, Name.root)?.isWithin(origin)) {
      this.options.problems.warn(
        place,
        "doubled-origin",
        `${excerpt(word)} has no final dot, so it means ${name}; add the dot`,
      );
    }
    return name;
  }

  private abandon(code: string, message: string): never {
    this.abandoned = true;
    throw new CodedError(code, message);
  }
}
