// The zones that one view holds, as primary or secondary, and who may transfer and change them.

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
import { type Client, cite, hasKeys, match, refusal } from "../../formats/configs/access";
import type { Notation, PrimaryConfig, SecondaryConfig, ZoneConfig } from "../../formats/configs/config";
import type { Problems } from "../../formats/problems";
import type { Runtime } from "../../runtime/runtime";
import type { FetchSettings } from "../../transfer/fetch";
import { type CopyState, Secondary } from "../../transfer/secondary";
import type { ViewSetup } from "../setup";
import { Announcer, type HostFinder } from "./announcer";
import { EmptyZone } from "./empty-zone";
import { Primary, type PrimaryParts } from "./primary";
import type { ZoneFile } from "./zone-file";

export interface ZoneStatus {
  readonly origin: string;
  readonly role: "SP" | "SS";
  readonly serial: number | null;
  readonly records: number;
  /** A primary's is `current`, or `waiting` until its file can be loaded. */
  readonly state: CopyState;
  /** Only where the config names its views. */
  readonly view?: string | undefined;
}

type Held =
  | { readonly config: PrimaryConfig; readonly primary: Primary }
  | { readonly config: SecondaryConfig; readonly secondary: Secondary };

const holderOf = (held: Held): Primary | Secondary => ("primary" in held ? held.primary : held.secondary);

export interface ZonesOptions extends FetchSettings {
  /** The server's own. */
  readonly address: Endpoint;
  readonly findHost: HostFinder;
  /** In a lab: the serial that an earlier run of this server served for a zone. */
  readonly lastSerial: ((origin: Name) => number | undefined) | undefined;
}

export class Zones {
  catalog = new Catalog([]);
  /** A lab's switch: any host may transfer any zone. */
  isOpen = false;
  private notation: Notation = "course";
  private primaries = new Map<Bytes, Primary>();
  private secondaries = new Map<Bytes, Secondary>();
  /** Its own zones, and those that it shares with an earlier view. */
  private held = new Map<Bytes, Held>();
  private readonly announcer: Announcer;
  private hasBegun = false;
  private tree: { readonly name: string | undefined } | undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly options: ZonesOptions,
  ) {
    this.announcer = new Announcer(runtime, options, options.findHost);
  }

  /** The part of `apply` that can be done in turns. */
  *prepare({ zones }: ViewSetup): Steps<void> {
    for (const [key, { zone, valid }] of zones) if (valid) yield* this.primaries.get(key)?.prepare(zone) ?? [];
  }

  /** Takes on a config. A primary whose file is broken keeps the zone that it had. */
  apply(
    { config, notation, zones }: ViewSetup,
    partsFor: (file: ZoneFile, config: PrimaryConfig, old: PrimaryParts) => PrimaryParts,
    zonesOf: (view: string) => Zones | undefined,
    problems: Problems,
  ): void {
    const [primaries, secondaries] = [this.primaries, this.secondaries];
    [this.primaries, this.secondaries, this.held, this.notation] = [new Map(), new Map(), new Map(), notation];
    for (const zone of config.primaries) {
      const { key } = zone.domain;
      const [file, primary] = [zones.get(key), primaries.get(key) ?? this.newPrimary(zone.domain)];
      this.held.set(key, { config: zone, primary });
      if (file?.valid) primary.load(file, partsFor(file, zone, primary), problems);
      if (this.hasBegun) primary.begin();
      // BIND keeps the place of a zone that it cannot load, and fails the queries for it.
      if (primary.zone || notation === "bind") this.primaries.set(key, primary);
      else this.held.delete(key);
    }
    for (const zone of config.secondaries) {
      const { domain } = zone;
      const secondary =
        secondaries.get(domain.key) ??
        new Secondary(this.runtime, domain, [], this.options, (copy) => this.zoneChanged(copy));
      [secondary.primaries, secondary.ignoresRefusal] = [zone.primaries, notation === "bind"];
      this.secondaries.set(domain.key, secondary);
      this.held.set(domain.key, { config: zone, secondary });
    }
    for (const [key, primary] of primaries) if (!this.primaries.has(key)) primary.stop();
    for (const [key, secondary] of secondaries) if (!this.secondaries.has(key)) secondary.stop();
    for (const { domain, view } of config.borrowed) {
      const shared = zonesOf(view)?.held.get(domain.key);
      if (shared) this.held.set(domain.key, shared);
    }
    this.catalog = new Catalog(
      [...config.emptyZones.map((origin) => new EmptyZone(origin)), ...[...this.held.values()].map(holderOf)],
      config.domains.map((line) => line.domain),
    );
    this.zoneChanged(undefined);
  }

  /** Once the server answers: its primaries say so (RFC 1996 §4.1), and its secondaries that have no copy try to get one. */
  async begin(): Promise<void> {
    for (const primary of this.hasBegun ? [] : this.primaries.values()) {
      primary.begin();
      if (primary.zone && !primary.withheld) this.announce(primary.zone, true);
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
    await this.announcer.settled();
    await Promise.all([...this.secondaries.values()].map((copy) => copy.settled()));
  }

  stop(): void {
    this.announcer.stop();
    for (const primary of this.primaries.values()) primary.stop();
    for (const secondary of this.secondaries.values()) secondary.stop();
  }

  configOf(origin: Name): ZoneConfig | undefined {
    return this.held.get(origin.key)?.config;
  }

  /** The zone that a client may transfer, or the reason why it may not. */
  offer(origin: Name, client: Client, standard = false): Zone | string {
    const [held, zone] = [this.held.get(origin.key), this.catalog.get(origin)?.zone];
    if (!zone) return `this server has no copy of ${origin}`;
    if (!held) return `${origin} is a built-in empty zone`;
    const rules = held.config.transfers.filter((rule) => !this.isOpen || hasKeys(rule));
    const refused = rules.map((rule) => refusal(rule, client)).find(Boolean);
    if (refused) return refused;
    const withheld = "primary" in held && held.primary.withheld;
    if (withheld) return `its serial is not yet on the disk (${withheld})`;
    if (standard) this.announcer.standardPeers.add(client.address);
    return zone;
  }

  /** The records of an IXFR from that serial, where they are still known. */
  async changesSince(origin: Name, serial: number): Promise<RRset | undefined> {
    const held = this.held.get(origin.key);
    return held && holderOf(held).history.since(serial);
  }

  /** The zone that a client's update may change, or why there is none. */
  updatable(origin: Name, client: Client): Extract<Held, { primary: Primary }> | Refusal {
    const held = this.held.get(origin.key);
    if (!held || !("primary" in held)) {
      // BIND could pass the update on to the primary, and by default refuses to.
      const rcode = this.catalog.get(origin) && this.notation === "bind" ? Rcode.REFUSED : Rcode.NOTAUTH;
      return { rcode, reason: `this server is not the primary of ${origin}` };
    }
    // Prerequisites tell what a zone holds, so whoever may not query it may not update it.
    const reason = refusal(held.config.updates, client) ?? refusal(held.config.queries, client);
    return reason ? { rcode: Rcode.REFUSED, reason } : held;
  }

  /** Takes a NOTIFY, or says why not. */
  notified(origin: Name, client: Client, serial: number | undefined): string | undefined {
    const held = this.held.get(origin.key);
    const unknown = `no SP line names ${client.address} as the primary of this zone`;
    if (!held || !("secondary" in held))
      return this.notation === "course" ? unknown : `this server is not a secondary of ${origin}`;
    const { config, secondary } = held;
    const refused = refusal(config.notifyRule, client);
    if (refused || secondary.notified(client.address, serial)) return refused;
    if (config.otherNotifiers && match(config.otherNotifiers.list, client)) return void secondary.refresh();
    return this.notation === "course"
      ? unknown
      : `${client.address} is not a primary of the ${cite("zone", config.place)}`;
  }

  status(): ZoneStatus[] {
    return [
      ...[...this.primaries.values()].map(
        ({ origin, zone }): ZoneStatus => ({
          origin: String(origin),
          role: "SP",
          serial: zone?.serial ?? null,
          records: zone?.size ?? 0,
          state: zone ? "current" : "waiting",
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
    // BIND's clients look only under in-addr.arpa, so a misspelt zone must not become the lab's tree.
    if (this.notation === "bind") return undefined;
    if (!this.tree) {
      const [pointer] = [...this.primaries.values()].flatMap(({ zone }) => zone?.records.find(isPointer) ?? []);
      this.tree = { name: pointer && String(reverseTree(pointer.name)) };
    }
    return this.tree.name;
  }

  private newPrimary(origin: Name): Primary {
    const { lastSerial } = this.options;
    const lab = lastSerial && { lastSerial: lastSerial(origin) };
    return new Primary(this.runtime, origin, (zone) => this.zoneChanged(zone), lab);
  }

  private zoneChanged(zone: Zone | undefined): void {
    this.tree = undefined;
    if (zone) this.announce(zone, false);
  }

  private announce(zone: Zone, isAtStart: boolean): void {
    const config = this.configOf(zone.origin);
    if (config) this.announcer.announce(zone, config, isAtStart);
  }
}
