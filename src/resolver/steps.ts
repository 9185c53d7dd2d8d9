// The sentences with which a lookup explains itself in a trace. They are built only when someone listens.
import { type Endpoint, formatAddress } from "../dns/address";
import { formatQuestion, type Question } from "../dns/message";
import type { Name } from "../dns/name";
import { formatRecord, type ResourceRecord, type RRset, targetOf } from "../dns/record";
import { ANY, DNSKEY, DS, typeName } from "../dns/types";
import { tagOf } from "../dnssec/keys";
import { type Verdict, zoneTitle } from "../dnssec/verdict";
import { plural } from "../formats/problems";
import { Detail, type SecureTransport, type Task } from "../runtime/events";
import type { CacheEntry, Delegation } from "./cache-entry";
import type { DelegationPoint, NameServer } from "./delegation-point";

const plain = ({ address, port }: Endpoint): Endpoint => ({ address, port });

function summary(entry: CacheEntry): string {
  const [last, type] = [entry.records.at(-1), typeName(entry.type)];
  if (entry.kind === "no-such-name") return `${entry.name} does not exist`;
  if (entry.kind === "name-too-long") return `a DNAME would make ${entry.name} longer than 255 bytes`;
  if (entry.kind === "no-data") return `${entry.name} has no ${type} record`;
  if (entry.type === ANY.code) return `${entry.name} has ${plural(entry.records.length, "record")}`;
  if (entry.kind === "records" && entry.records[0]?.type !== entry.type) return `${entry.name} is an alias, by a DNAME`;
  return entry.kind === "alias"
    ? `${entry.name} is an alias for ${last && targetOf(last)}`
    : `${entry.name} has ${plural(entry.records.length, `${type} record`)}`;
}

export class StepReporter {
  constructor(readonly task: Task) {}

  cacheMiss(question: Question): void {
    this.task.step("cache-miss", () => `${formatQuestion(question)} is not in the cache.`);
  }

  cacheHit(entry: CacheEntry): void {
    this.task.step(
      "cache-hit",
      () =>
        `In the cache, with ${entry.ttl} s left: ${summary(entry)}${entry.verdict ? ` (${entry.verdict.status}: ${entry.verdict.reason})` : ""}.`,
    );
  }

  shared(question: Question): void {
    this.task.step(
      "shared",
      () =>
        `${formatQuestion(question)} is being looked up for another client already, so this question waits for that answer.`,
    );
  }

  ownData(entry: CacheEntry): void {
    this.task.step("answer", () => `In this server's own zones, ${summary(entry)}.`);
  }

  /** `failed` is where it started before. */
  start({ kind, zone, setting }: DelegationPoint, failed: DelegationPoint | undefined): void {
    this.task.step("start", () => {
      const why = {
        forwarder: `${setting ? `The setting ${setting}` : "An FW line"} forwards ${zone.isRoot ? "every name" : zone} to another resolver.`,
        shortcut: `${setting ? `The setting ${setting}` : "A DD line"} names the servers of ${zone}, so the root is skipped.`,
        delegation: `${setting ?? "The cache"} knows the servers of ${zone}, so the lookup starts there.`,
        root: zone.isRoot
          ? "Start at a root server."
          : `The root list has its own server for ${zone}, so the lookup starts there.`,
      }[kind];
      const tried =
        failed?.kind === "forwarder" ? "forwarders" : failed?.setting ? "servers named there" : "DD servers";
      return failed ? `None of the ${tried} helped. ${why}` : why;
    });
  }

  choose(
    server: Endpoint,
    { host, priority, via }: NameServer,
    point: DelegationPoint,
    turn: { tried: number; again: boolean; passedOver: boolean; recurse: boolean },
  ): void {
    this.task.step(
      "choose",
      () => {
        const reasons: [applies: boolean, why: string][] = [
          [turn.recurse, "no authority has answered, so it is asked to resolve the name (RD)"],
          [turn.again, "it gets another try"],
          [via === "child", "the parent's list has failed, and the zone itself names this one"],
          [via !== undefined, "this address has not been tried yet"],
          [turn.tried > 0, "it is next in line"],
          [turn.passedOver, "a server before it timed out a moment ago"],
          [point.servers.length === 1, "it is the only one"],
          [!point.servers.some((first, i) => i === 0 && first.host === host), "it is the first that can be asked"],
          [priority !== undefined, `it has the lowest priority number (${priority})`],
        ];
        const why = reasons.find(([applies]) => applies)?.[1] ?? "it is listed first";
        const role =
          point.kind === "forwarder"
            ? "the forwarder"
            : point.zone.isRoot
              ? "a root server"
              : `a server of ${point.zone}`;
        return `Ask ${host ?? formatAddress(server)}, ${role}: ${why}.`;
      },
      plain(server),
    );
  }

  link(
    { name, type, records }: Pick<CacheEntry, "name" | "type" | "records">,
    { status, reason }: Verdict,
    zone: Name,
  ): void {
    this.task.step(
      "dnssec",
      () => `${status.charAt(0).toUpperCase()}${status.slice(1)}: ${reason}.`,
      undefined,
      () => {
        const keys = records.filter((record) => record.type === DS.code || record.type === DNSKEY.code);
        return { zone: String(zone), name: String(name), type: typeName(type), status, keyTags: keys.map(tagOf) };
      },
    );
  }

  fetchForChain(asked: Question, distrusted: CacheEntry | undefined): void {
    this.task.step("start", () =>
      distrusted
        ? `The answer for ${formatQuestion(asked)} from ${formatAddress(distrusted.source)} does not validate, so any other server is tried.`
        : `The chain of trust needs ${formatQuestion(asked)}.`,
    );
  }

  minimised(shown: Question, zone: Name): void {
    this.task.step(
      "defence",
      () => `The servers of ${zoneTitle(zone)} need to know no more than ${formatQuestion(shown)} (minimise=on).`,
    );
  }

  minimisedOutcome({ name }: Question, exists: boolean): void {
    this.task.step("defence", () =>
      exists
        ? `${name} is not delegated, so the same servers are told more.`
        : `Asking for ${name} did not help. Some servers get such questions wrong, so the whole name is asked for.`,
    );
  }

  encrypted(transport: SecureTransport): void {
    this.task.step(
      "defence",
      () =>
        `The query goes over ${transport.toUpperCase()}, so nobody on the way can read or change it (upstream=${transport}).`,
    );
  }

  believed(record: ResourceRecord, server: Endpoint): void {
    const text = `${formatRecord(record)} is from outside that server's zone, and is cached all the same (bailiwick=off)`;
    this.task.notice("out-of-zone-cached", `${text}; it came from ${server.address}`);
  }

  priming(): void {
    this.task.step(
      "start",
      () => "The root hints may be out of date, so a root is first asked for today's list of root servers (priming).",
    );
  }

  seekAddress(host: Name, via: NameServer["via"]): void {
    this.task.step("no-glue", () => {
      if (via === "own-zone") return `The glue for ${host} may be out of date, so its address is looked up.`;
      if (via === "parent") return `As a last resort, glue for ${host} is sought at the parent of its zone.`;
      if (via === "ipv6") return `As a last resort, an IPv6 address is sought for ${host}.`;
      return `The server ${host} came without an address (no glue), so that is looked up first.`;
    });
  }

  askParentAgain(zone: Name): void {
    this.task.step(
      "start",
      () => `The cached servers of ${zone} have failed, so its parent is asked whether they have changed.`,
    );
  }

  withoutAuthority(server: Endpoint, zone: Name): void {
    this.task.step(
      "answer",
      () => `The reply lacks the authoritative flag, which a server of ${zone} should set. It is used all the same.`,
      plain(server),
    );
  }

  settledFor(server: Endpoint): void {
    this.task.step(
      "answer",
      () => `No server did better, so the reply of ${formatAddress(server)} is used after all.`,
      plain(server),
    );
  }

  cachedFailure(reason: string): void {
    this.task.step("failed", () => `The same lookup failed a moment ago, and is not tried again so soon: ${reason}.`);
  }

  referral({ name, servers, addresses, source }: Delegation): void {
    const glue = addresses.length === 0 ? "no glue" : plural(addresses.length, "glue record");
    this.task.step(
      "referral",
      () => `A referral: ask the servers of ${name} (${plural(servers.length, "server")}, ${glue}).`,
      plain(source),
    );
  }

  learned(entry: CacheEntry): void {
    const code = entry.kind === "records" ? "answer" : entry.kind === "alias" ? "alias" : "negative";
    const opening = { answer: "The answer", alias: "An alias to follow", negative: "A final no" }[code];
    this.task.step(code, () => `${opening}: ${summary(entry)}.`, plain(entry.source));
  }

  cached(item: CacheEntry | Delegation): void {
    if (item.ttl === 0 || !this.task.wants(Detail.QUERIES)) return;
    const what =
      item.kind === "delegation" || item.kind === "no-such-name"
        ? item.kind
        : `${typeName(item.type)}${item.kind === "no-data" ? " no-data" : ""}`;
    this.task.emit({ kind: "cached", what: `${item.name} ${what}`, ttl: item.ttl, peer: plain(item.source) });
  }

  ignored(records: RRset, zone: Name, server: Endpoint): void {
    const [first] = records;
    if (!first) return;
    const more = records.length > 1 ? ` and ${records.length - 1} more` : "";
    this.task.step(
      "ignored",
      () => `Ignored ${formatRecord(first)}${more}: a server of ${zone} cannot speak for names outside it.`,
      plain(server),
    );
  }

  lame(server: Endpoint, reason: string): void {
    this.task.step("lame", () => `That server is passed over: ${reason}.`, plain(server));
  }

  failed(reason: string): void {
    this.task.step("failed", () => `The lookup fails: ${reason}.`);
  }
}
