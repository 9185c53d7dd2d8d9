// The zones that a server holds, as primary or secondary, and who may transfer them.

import { Catalog } from "../../authority/catalog";
import type { Refusal } from "../../authority/update";
import type { Endpoint } from "../../dns/address";
import type { Bytes } from "../../dns/bytes";
import { Rcode } from "../../dns/message";
import type { Name } from "../../dns/name";
import type { ResourceRecord, RRset } from "../../dns/record";
import { reversedIPv4, reverseTree } from "../../dns/reverse";
import type { Steps } from "../../dns/steps";
import { PTR } from "../../dns/types";
import type { Zone } from "../../dns/zone";
import type { AddressLine } from "../../formats/configs/config";
import type { TsigKey } from "../../formats/configs/tsig-key";
import type { Problems } from "../../formats/problems";
import type { Runtime } from "../../runtime/runtime";
import { type FetchSettings, usesAxfr } from "../../transfer/fetch";
import { notify } from "../../transfer/notify";
import { type CopyState, Secondary } from "../../transfer/secondary";
import { sameKey } from "../../transfer/tsig";
import type { Setup } from "../setup";
import { Primary, type PrimaryParts } from "./primary";
import type { ZoneFile } from "./zone-file";

export interface ZoneStatus {
  readonly origin: string;
  readonly role: "SP" | "SS";
  readonly serial: number | null;
  readonly records: number;
  /** A primary's is always `current`. */
  readonly state: CopyState;
}

/** A secondary that takes longer than this to acknowledge a NOTIFY is not waited for. */
const NOTIFY_WAIT_MS = 500;

export class Zones {
  catalog = new Catalog([]);
  /** A lab's switch: any host may transfer any zone. */
  isOpen = false;
  private keys: Pick<Setup, "transferKeys" | "updateKeys"> = {};
  private primaries = new Map<Bytes, Primary>();
  private secondaries = new Map<Bytes, Secondary>();
  private permitted = new Map<Bytes, AddressLine[]>();
  /** Hosts that have asked for a standard transfer, and so will understand a NOTIFY. */
  private readonly standardPeers = new Set<string>();
  private readonly notifying = new Set<Promise<void>>();
  private hasBegun = false;
  private tree: { readonly name: string | undefined } | undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly settings: FetchSettings,

    /** In a lab: what an earlier run of this server served, by each zone's name. */
    private readonly lastSerials?: Readonly<Record<string, number>>,
  ) {}

  /** The part of `apply` that can be done in turns. */
  *prepare({ zones }: Setup): Steps<void> {
    for (const [key, { zone, valid }] of zones) if (valid) yield* this.primaries.get(key)?.prepare(zone) ?? [];
  }

  /** Takes on a config. A primary whose file is broken keeps the zone that it had. */
  apply(
    { config, zones, transferKeys, updateKeys }: Setup,
    partsFor: (file: ZoneFile, old: PrimaryParts) => PrimaryParts,
    problems: Problems,
  ): void {
    this.keys = { transferKeys, updateKeys };
    this.permitted = byDomain(config.SS);
    const before = this.primaries;
    this.primaries = new Map();
    for (const { domain } of config.DB) {
      const file = zones.get(domain.key);
      const primary =
        before.get(domain.key) ??
        new Primary(
          this.runtime,
          domain,
          (zone) => this.zoneChanged(zone),
          this.lastSerials && { lastSerial: this.lastSerials[String(domain)] },
        );
      if (file?.valid) primary.load(file, partsFor(file, primary), problems);
      if (this.hasBegun) primary.begin();
      if (primary.zone) this.primaries.set(domain.key, primary);
    }
    for (const [key, primary] of before) if (!this.primaries.has(key)) primary.stop();

    const wanted = byDomain(config.SP);
    for (const [key, secondary] of this.secondaries) if (!wanted.has(key)) secondary.stop();
    this.secondaries = new Map([...wanted].map(([key, lines]) => [key, this.secondaryFor(lines)]));
    this.catalog = new Catalog(
      [...this.primaries.values(), ...this.secondaries.values()],
      config.DD.map((line) => line.domain),
    );
    this.zoneChanged(undefined);
  }

  /** Once the server answers: its primaries say so (RFC 1996 §4.1), and its secondaries that have no copy try to get one. */
  async begin(): Promise<void> {
    for (const primary of this.hasBegun ? [] : this.primaries.values()) {
      primary.begin();
      if (primary.zone && !primary.withheld) this.announce(primary.zone);
    }
    this.hasBegun = true;
    await Promise.all([...this.secondaries.values()].filter((copy) => !copy.zone).map((copy) => copy.refresh()));
  }

  /** Has each secondary check its primary now. Resolves when all have tried. */
  async refresh(): Promise<void> {
    await Promise.all([...this.secondaries.values()].map((copy) => copy.refresh()));
  }

  /** The primaries that keep their zones signed. */
  get signed(): Primary[] {
    return [...this.primaries.values()].filter(({ signer }) => signer);
  }

  /** Resolves when no check is under way, and the secondaries that are there have heard of any change. */
  async settled(): Promise<void> {
    if (this.notifying.size > 0)
      await Promise.race([Promise.all(this.notifying), this.runtime.clock.sleep(NOTIFY_WAIT_MS)]);
    await Promise.all([...this.secondaries.values()].map((copy) => copy.settled()));
  }

  stop(): void {
    for (const primary of this.primaries.values()) primary.stop();
    for (const secondary of this.secondaries.values()) secondary.stop();
  }

  /** The zone that a peer may transfer, or the reason why it may not. */
  offer(origin: Name, peer: Endpoint, standard = false, key?: TsigKey): Zone | string {
    const zone = this.catalog.get(origin)?.zone;
    if (!zone) return `this server has no copy of ${origin}`;
    const [lines, unsigned] = [this.permitted.get(origin.key), this.lacksKey(origin, key)];
    // With a key and no SS line at all, the key alone decides.
    const isListed = lines ? lines.some((line) => line.server.address === peer.address) : this.transferKey(origin);
    if (!isListed && !this.isOpen) return `there is no line "${origin} SS ${peer.address}"`;
    if (unsigned) return unsigned;
    const withheld = this.primaries.get(origin.key)?.withheld;
    if (withheld) return `its serial is not yet on the disk (${withheld})`;
    if (standard) this.standardPeers.add(peer.address);
    return zone;
  }

  /** The records of an IXFR from that serial, where they are still known. */
  async changesSince(origin: Name, serial: number): Promise<RRset | undefined> {
    return (this.primaries.get(origin.key) ?? this.secondaries.get(origin.key))?.history.since(serial);
  }

  /** Every key that a request may be signed with. */
  get tsigKeys(): TsigKey[] {
    return [this.keys.transferKeys, this.keys.updateKeys].flatMap((keys) => [...(keys?.values() ?? [])].flat());
  }

  /** Why a transfer or a NOTIFY with that key, or with none, is not taken. */
  lacksKey(origin: Name, key: TsigKey | undefined): string | undefined {
    const wanted = this.keys.transferKeys?.get(origin.key);
    if (!wanted || wanted.some((each) => sameKey(each, key))) return undefined;
    return `a TK line wants the key ${wanted[0]?.name} for ${origin}, and the request is ${key ? `signed with ${key.name}` : "not signed"}`;
  }

  /** The zone that an update with that key may change, or why there is none. */
  updatable(origin: Name, key: TsigKey | undefined): Primary | Refusal {
    const [primary, wanted] = [this.primaries.get(origin.key), this.keys.updateKeys?.get(origin.key)];
    if (!primary) return { rcode: Rcode.NOTAUTH, reason: `this server is not the primary of ${origin}` };
    if (wanted?.some((each) => sameKey(each, key))) return primary;
    const reason = !wanted
      ? `there is no UP line for ${origin}`
      : key
        ? `no UP line of ${origin} has the key ${key.name}`
        : "the update is not signed";
    return { rcode: Rcode.REFUSED, reason };
  }

  private transferKey(origin: Name): TsigKey | undefined {
    return this.keys.transferKeys?.get(origin.key)?.[0];
  }

  /** False where the NOTIFY is not from a primary of one of its zones. */
  notified(origin: Name, peer: Endpoint, serial: number | undefined): boolean {
    return this.secondaries.get(origin.key)?.notified(peer.address, serial) ?? false;
  }

  status(): ZoneStatus[] {
    return [
      ...[...this.primaries.values()].map(
        ({ origin, zone }): ZoneStatus => ({
          origin: String(origin),
          role: "SP",
          serial: zone?.serial ?? null,
          records: zone?.size ?? 0,
          state: "current",
        }),
      ),
      ...[...this.secondaries.values()].map(
        ({ origin, zone, serial, state }): ZoneStatus => ({
          origin: String(origin),
          role: "SS",
          serial: serial ?? null,
          records: zone?.size ?? 0,
          state,
        }),
      ),
    ];
  }

  /** The top of the IPv4 reverse tree in which this server is primary for a part, such as `in-addr.reverse.`. */
  get reverseTree(): string | undefined {
    const isPointer = (record: ResourceRecord): boolean =>
      record.type === PTR.code && reversedIPv4(record.name) !== undefined;
    if (!this.tree) {
      const [pointer] = [...this.primaries.values()].flatMap(({ zone }) => zone?.records.find(isPointer) ?? []);
      this.tree = { name: pointer && String(reverseTree(pointer.name)) };
    }
    return this.tree.name;
  }

  private secondaryFor(lines: Lines): Secondary {
    const [{ domain }] = lines;
    const secondary =
      this.secondaries.get(domain.key) ??
      new Secondary(this.runtime, domain, [], this.settings, (zone) => this.zoneChanged(zone));
    secondary.primaries = lines.map((line) => line.server);
    secondary.key = this.transferKey(domain);
    return secondary;
  }

  private zoneChanged(zone: Zone | undefined): void {
    this.tree = undefined;

    if (zone) this.announce(zone);
  }

  /** The course's secondaries know no NOTIFY; they find out at their next refresh. */
  private announce(zone: Zone): void {
    for (const line of this.permitted.get(zone.origin.key) ?? []) {
      const peer = this.runtime.network.locate(line.server);
      const key = this.transferKey(zone.origin);
      if (!key && !usesAxfr(this.settings.protocol, peer) && !this.standardPeers.has(peer.address)) continue;
      // An SS line for an address at which no server of the lab is lets a client transfer the zone.
      if (!this.runtime.network.routes.toSocket(peer)) continue;
      const sending = notify(this.runtime, zone, peer, this.settings.timeoutMs, key).finally(() =>
        this.notifying.delete(sending),
      );
      this.notifying.add(sending);
    }
  }
}

type Lines = [AddressLine, ...AddressLine[]];

function byDomain(lines: readonly AddressLine[]): Map<Bytes, Lines> {
  const groups = new Map<Bytes, Lines>();
  for (const line of lines) {
    const group = groups.get(line.domain.key);
    if (group) group.push(line);
    else groups.set(line.domain.key, [line]);
  }
  return groups;
}
