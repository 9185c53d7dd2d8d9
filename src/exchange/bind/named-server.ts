// What one machine's named.conf makes of it, in dnslab's terms. All that has no counterpart gets a note.

import { type Address, isIPv6, networkTest, parseAddress } from "../../dns/address";
import { attempt, FormatError } from "../../dns/bytes";
import { LIMITS } from "../../dns/limits";
import { Name } from "../../dns/name";
import type { AddressLine } from "../../formats/configs/config";
import { type Place, Problems } from "../../formats/problems";
import { parseDomain } from "../../formats/zones/database-names";
import { type Draft, type Opener, readSourceZone, type ZoneReading } from "../draft";
import { named, type Roles } from "../evidence";
import type { SourceFile } from "../source-folder";
import type { Machine } from "./machine";
import { all, find, readNamedConf, type Statement, settingOf } from "./named-conf";

export interface NamedZone extends ZoneReading {
  readonly origin: Name;
  readonly written: string;
  readonly file: SourceFile | undefined;
  readonly place: Place;
}

/** Debian's named.conf.default-zones gives every server these (RFC 1912 §4.1). */
const BOILERPLATE = /^(localhost(\.localdomain)?|(0|255|127|(1\.)?0\.0\.127)\.in-addr\.arpa|1(\.0){31}\.ip6\.arpa)\.$/i;
const USUAL_HINTS = ["/usr/share/dns/root.hints", "/etc/bind/db.root"];
const READ_AT_TOP = ["options", "zone", "acl", "view", "masters", "primaries", "remote-servers"];
const READ_IN_ZONE = [
  "type",
  "file",
  "masters",
  "primaries",
  "forwarders",
  "forward",
  "server-addresses",
  "allow-transfer",
  "also-notify",
];
const READ_IN_OPTIONS = [
  "directory",
  "recursion",
  "forwarders",
  "forward",
  "allow-transfer",
  "also-notify",
  "listen-on",
  "response-policy",
  "match-clients",
  "zone",
];
/** Settings that say what a lab does anyway. */
const AS_IN_A_LAB =
  /^(allow-(query|query-cache|recursion) any|allow-update none|(dnssec-validation|dnssec-enable|auth-nxdomain|empty-zones-enable|check-integrity) no|notify yes|listen-on-v6 none|check-names \w+ ignore|(pid|dump|statistics)-file .*)$/;

export class NamedServer implements Roles {
  readonly zones: NamedZone[] = [];
  readonly primaries: AddressLine[] = [];
  readonly secondaries: AddressLine[] = [];
  readonly shortcuts: AddressLine[] = [];
  readonly forwarders: (AddressLine & { readonly only: boolean })[] = [];
  readonly policies: { readonly file: SourceFile; readonly place: Place }[] = [];
  readonly listensOn: Address[];
  readonly recurses: boolean;
  /** The errors of its named.conf. */
  readonly problems = new Problems();
  hints: { readonly file: SourceFile; readonly place: Place } | undefined;
  readonly open: Opener = (written) => this.machine.open(written, settingOf(this.options, "directory"));
  private readonly statements: Statement[];
  private readonly lists: ReadonlyMap<string | undefined, Statement>;
  private readonly options: Statement[];
  private readonly transferRules = new Map<string, Statement | undefined>();
  private readonly included = new Set<SourceFile>();

  constructor(
    readonly machine: Machine,
    private readonly draft: Draft,
  ) {
    this.statements = machine.configs.flatMap((file) => this.read(file, 0));
    const lists = all(this.statements, "acl", "masters", "primaries", "remote-servers");
    this.lists = new Map(lists.toReversed().map((list) => [list.words[1], list]));
    const view = this.chooseView();
    this.options = [...all(this.statements, "options").flatMap(({ block }) => block ?? []), ...view];
    this.recurses =
      !/^(no|false|0)$/.test(settingOf(this.options, "recursion") ?? "") &&
      find(this.options, "allow-recursion")?.block?.[0]?.words[0] !== "none";
    this.listensOn = this.addresses(find(this.options, "listen-on")).filter(({ address }) => address !== "127.0.0.1");
    this.nameTheRest(this.statements, READ_AT_TOP);
    this.nameTheRest(this.options, READ_IN_OPTIONS);
    if (this.recurses) this.forward(Name.root, this.options);
    const policies = all(find(this.options, "response-policy")?.block, "zone").map(({ words }) => words[1]);
    for (const zone of [...all(this.statements, "zone"), ...all(view, "zone")])
      this.problems.guard(zone.place, () => this.addZone(zone, policies.includes(zone.words[1])));
    const [usual] = USUAL_HINTS.flatMap((path) => machine.files.get(path) ?? []).filter(
      ({ kind }) => kind === "root-list",
    );
    if (usual) this.hints ??= { file: usual, place: { path: usual.path, line: 0 } };
  }

  get primaryOf(): Name[] {
    return this.zones.map(({ origin }) => origin);
  }

  /** With no allow-transfer, BIND before 9.20 lets anyone copy a zone, and labs rely on that. */
  allowsTransfer(zone: Name, address: string): boolean {
    const rule = this.transferRules.get(zone.key);
    return !rule || this.matches(rule.block ?? [], address, new Set()) === true;
  }

  private read(file: SourceFile, depth: number): Statement[] {
    if (this.included.has(file)) return [];
    this.included.add(file);
    const expand = (statements: readonly Statement[]): Statement[] =>
      statements.flatMap((statement) => {
        const {
          words: [keyword, written = ""],
          block,
          place,
        } = statement;
        if (keyword !== "include") return [{ ...statement, block: block && expand(block) }];
        const other = this.machine.open(written);
        if (other && depth < LIMITS.includeDepth) return this.read(other, depth + 1);
        if (other)
          this.problems.error(
            place,
            "include-depth",
            `includes are nested more than ${LIMITS.includeDepth} deep; join some files`,
          );
        else
          this.draft.note(
            "left-out",
            place,
            `${written} is not in the folder; it is taken to come from the image, and skipped`,
          );
        return [];
      });
    return expand(readNamedConf(file.text, file.path, this.problems));
  }

  /** A server here gives every client the same answers, so one view is taken: the first that is for everyone. */
  private chooseView(): readonly Statement[] {
    const views = all(this.statements, "view");
    const isForAll = ({ block }: Statement): boolean =>
      find(block, "match-clients")?.block?.some(({ words }) => words[0] === "any") ?? true;
    const hasZones = ({ block }: Statement): boolean => all(block, "zone").length > 0;
    const chosen = views.filter(hasZones).find(isForAll) ?? views.find(hasZones) ?? views[0];
    for (const view of views) {
      const fate = view === chosen ? "is served to every client" : "is left out";
      this.draft.note("unsupported", view.place, `there are no views here, so the view "${view.words[1]}" ${fate}`);
    }
    return chosen?.block ?? [];
  }

  private addZone({ words: [, name = "", zoneClass = "IN"], block, place }: Statement, isPolicy: boolean): void {
    const origin = parseDomain(name);
    const type = settingOf(block, "type")?.toLowerCase() ?? "";
    const written = settingOf(block, "file") ?? "";
    const file = this.zoneFile(written, place);
    const lines = (...keywords: readonly string[]): AddressLine[] =>
      this.addresses(find(block, ...keywords)).map((server) => ({ domain: origin, server, place }));
    if (
      BOILERPLATE.test(String(origin)) &&
      (!file || /\blocalhost\./.test(file.text)) &&
      type !== "slave" &&
      type !== "secondary"
    ) {
      this.draft.note(
        "left-out",
        place.path,
        "the zones for localhost and broadcast, which every BIND has, are skipped",
      );
      return;
    }
    this.nameTheRest(block ?? [], isPolicy ? [...READ_IN_ZONE, "allow-query"] : READ_IN_ZONE);
    if (zoneClass.toUpperCase() !== "IN")
      this.draft.note("unsupported", place, `only the class IN is served, so ${name} is left out`);
    else if (isPolicy && file) {
      this.policies.push({ file, place });
      this.draft.note(
        "guess",
        place,
        `the policy zone ${name} becomes a block list, which blocks names but does not redirect them`,
      );
    } else if (type === "master" || type === "primary") {
      const reading = file ? readSourceZone(file, origin, this.open) : { zone: undefined, problems: new Problems() };
      if (!file)
        reading.problems.error(
          place,
          "missing-file",
          `cannot find ${written || "a file"} for the zone ${origin}; add it`,
        );
      this.zones.push({ origin, written, file, place, ...reading });
    } else if (type === "slave" || type === "secondary") {
      const primaries = lines("masters", "primaries");
      if (primaries.length === 0)
        throw new FormatError(`the secondary zone ${origin} has no IPv4 primary; add primaries { ADDRESS; };`);
      this.primaries.push(...primaries);
    } else if (type === "forward") this.forward(origin, block ?? []);
    else if (type === "stub" || type === "static-stub")
      this.shortcuts.push(...lines("masters", "primaries", "server-addresses"));
    else if (type !== "hint")
      this.draft.note(
        "unsupported",
        place,
        `zones of the type "${type}" have no counterpart here, so ${named(origin)} is left out`,
      );
    else if (file) this.hints = { file, place };
    else
      this.draft.note(
        "left-out",
        place,
        `${written} is not in the folder; it is taken to come from the image, and skipped`,
      );

    if (!/^(master|primary|slave|secondary)$/.test(type) || isPolicy) return;
    const rule = find(block, "allow-transfer") ?? find(this.options, "allow-transfer");
    this.transferRules.set(origin.key, rule);
    const told = [rule, find(block, "also-notify") ?? find(this.options, "also-notify")].flatMap((list) =>
      this.addresses(list),
    );
    for (const server of told) this.secondaries.push({ domain: origin, server, place });
  }

  /** A signed copy is made when the lab is done, and seldom kept with it. */
  private zoneFile(written: string, place: Place): SourceFile | undefined {
    const file = written === "" ? undefined : this.open(written, place.path);
    const unsigned = !file && written.endsWith(".signed") ? this.open(written.slice(0, -7), place.path) : undefined;
    if (unsigned) this.draft.note("guess", place, `there is no ${written}, so the unsigned ${unsigned.path} is used`);
    return file ?? unsigned;
  }

  private forward(domain: Name, block: readonly Statement[]): void {
    const list = find(block, "forwarders");
    const only = (settingOf(block, "forward") ?? settingOf(this.options, "forward")) === "only";
    if (list)
      for (const server of this.addresses(list)) this.forwarders.push({ domain, server, place: list.place, only });
  }

  /** A named list, the first time that it is met: lists may name each other in a circle. */
  private list(name: string, seen: Set<string>): Statement | undefined {
    if (seen.size === seen.add(name).size) return undefined;
    return this.lists.get(name);
  }

  /** The single IPv4 addresses of a list. Ports are dropped: a lab has one server on each machine, and finds its port. */
  private addresses(statement: Statement | undefined, seen = new Set<string>()): Address[] {
    return (statement?.block ?? []).flatMap((item) => {
      const [word = ""] = item.words;
      if (item.words.includes("key"))
        this.draft.note("unsupported", item.place, "keys are not imported, so transfers go by address alone");
      const read = word === "localhost" ? undefined : attempt(() => parseAddress(word.replace(/\/32$/, "")));
      if (!read || read instanceof FormatError)
        return word === "!" ? [] : this.addresses(item.block ? item : this.list(word, seen), seen);
      return isIPv6(read.address) ? [] : [read];
    });
  }

  /** An address match list: the first element that matches decides, and `!` turns it into a no. */
  private matches(list: readonly Statement[], address: string, seen: Set<string>): boolean | undefined {
    for (const { words, block } of list) {
      const isNegated = words[0] === "!";
      const word = words[isNegated ? 1 : 0] ?? "";
      const inner = block ?? this.list(word, seen)?.block;
      // BIND lets a prefix leave out its last zeros: 10/8.
      const network = word.replace(/^\d+(\.\d+){0,2}(?=\/)/, (head) =>
        `${head}.0.0.0`.split(".").slice(0, 4).join("."),
      );
      const test = attempt(() => networkTest([network]));
      const isMatch = inner
        ? this.matches(inner, address, seen) === true
        : /^(any|localnets|key)$/.test(word) || (!(test instanceof FormatError) && test(address));
      if (isMatch) return !isNegated;
    }
    return undefined;
  }

  private nameTheRest(block: readonly Statement[], known: readonly string[]): void {
    for (const { words, block: inner, place } of block) {
      const [keyword = ""] = words;
      const text = [...words, ...(inner ?? []).flatMap((item) => item.words)].join(" ");
      if (!known.includes(keyword.toLowerCase()) && !AS_IN_A_LAB.test(text))
        this.draft.note("unsupported", place, `the setting ${keyword} is not imported`);
    }
  }
}
