// The sentences with which a lookup explains itself in a trace. They are built only when someone listens.
import { type Endpoint, formatAddress } from "../dns/address";
import { formatQuestion, type Question } from "../dns/message";
import type { Name } from "../dns/name";
import { formatRecord, type RRset, targetOf } from "../dns/record";
import { typeName } from "../dns/types";
import { Detail, type Task } from "../runtime/events";
import type { CacheEntry, Delegation } from "./cache-entry";
import type { DelegationPoint, NameServer } from "./delegation-point";

const count = (n: number, thing: string): string => `${n} ${thing}${n === 1 ? "" : "s"}`;
const plain = ({ address, port }: Endpoint): Endpoint => ({ address, port });

function summary(entry: CacheEntry): string {
  const [last, type] = [entry.records.at(-1), typeName(entry.type)];
  if (entry.kind === "no-such-name") return `${entry.name} does not exist`;
  if (entry.kind === "no-data") return `${entry.name} has no ${type} record`;
  return entry.kind === "alias"
    ? `${entry.name} is an alias for ${last && targetOf(last)}`
    : `${entry.name} has ${count(entry.records.length, `${type} record`)}`;
}

export class StepReporter {
  constructor(readonly task: Task) {}

  cacheMiss(question: Question): void {
    this.task.step("cache-miss", () => `${formatQuestion(question)} is not in the cache.`);
  }

  cacheHit(entry: CacheEntry): void {
    this.task.step("cache-hit", () => `In the cache, with ${entry.ttl} s left: ${summary(entry)}.`);
  }

  shared(question: Question): void {
    this.task.step(
      "shared",
      () =>
        `${formatQuestion(question)} is being looked up for another client already, so this question waits for that answer.`,
    );
  }

  start({ kind, zone }: DelegationPoint, isFallback: boolean): void {
    this.task.step("start", () => {
      const why = {
        forwarder: `An FW line forwards ${zone.isRoot ? "every name" : zone} to another resolver.`,
        shortcut: `A DD line names the servers of ${zone}, so the root is skipped.`,
        delegation: `The cache knows the servers of ${zone}, so the lookup starts there.`,
        root: zone.isRoot
          ? "Start at a root server."
          : `The root list has its own server for ${zone}, so the lookup starts there.`,
      }[kind];
      return isFallback ? `None of the DD servers helped. ${why}` : why;
    });
  }

  choose(
    server: Endpoint,
    { host, priority }: NameServer,
    point: DelegationPoint,
    turn: { tried: number; again: boolean; passedOver: boolean },
  ): void {
    this.task.step(
      "choose",
      () => {
        const first = priority === undefined ? "it is listed first" : `it has the lowest priority number (${priority})`;
        const later = turn.passedOver ? "a server before it was silent a moment ago" : first;
        const why = turn.again
          ? "it gets another try"
          : turn.tried > 0
            ? "it is next in line"
            : point.servers.length === 1
              ? "it is the only one"
              : later;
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

  noGlue(host: Name): void {
    this.task.step(
      "no-glue",
      () => `The server ${host} came without an address (no glue), so that is looked up first.`,
    );
  }

  referral({ name, servers, addresses, source }: Delegation): void {
    const glue = addresses.length === 0 ? "no glue" : count(addresses.length, "glue record");
    this.task.step(
      "referral",
      () => `A referral: ask the servers of ${name} (${count(servers.length, "server")}, ${glue}).`,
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
