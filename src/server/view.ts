// One view of a server: the zones, the cache and the rules that some of its clients get. Most servers have just one.

import type { Address, Endpoint } from "../dns/address";
import { type Protocol, question } from "../dns/message";
import type { Name } from "../dns/name";
import { addressOf } from "../dns/record";
import { inTurns } from "../dns/steps";
import { A } from "../dns/types";
import type { Filter } from "../filter/filter";
import type { ListFile } from "../filter/rules";
import { type Client, cite, isClosed, match } from "../formats/configs/access";
import type { Notation, PrimaryConfig, ViewConfig } from "../formats/configs/config";
import type { Switches } from "../formats/configs/switches";
import type { Place, Problems } from "../formats/problems";
import { Resolver, type ResolverConfig } from "../resolver/resolver";
import type { Runtime } from "../runtime/runtime";
import { RateLimiter } from "./defences/rate-limit";
import { ownZones } from "./own-zones";
import { RecordOrder } from "./record-order";
import type { ViewSetup } from "./setup";
import type { DnssecSetup } from "./zones/dnssec-setup";
import type { PrimaryParts } from "./zones/primary";
import { serialKey } from "./zones/serial-key";
import type { SigningContext } from "./zones/signer";
import { journalFiles, type ZoneFile } from "./zones/zone-file";
import { Zones } from "./zones/zones";

export interface ViewOptions {
  readonly address: Endpoint;
  readonly protocol: Protocol;
  readonly timeoutMs: number;
  readonly forwardTimeoutMs: number | undefined;
  readonly lastSerials?: Readonly<Record<string, number>> | undefined;
}

const USUAL_FORWARD_TIMEOUT_MS = 5000;
/** A secondary waits this many timeouts for each step of a transfer. */
const TIMEOUTS_PER_TRANSFER_STEP = 5;

export class View {
  readonly zones: Zones;
  readonly resolver: Resolver;
  readonly order: RecordOrder;
  /** Its block and allow lists, if it has any. */
  filter: Filter | undefined;
  limiter: RateLimiter | undefined;
  config: ViewConfig;
  notation: Notation;
  private dnssec: DnssecSetup | undefined;
  private resolving: ResolverConfig = { roots: [] };

  constructor(
    private readonly runtime: Runtime,
    { config, notation }: ViewSetup,
    private readonly options: ViewOptions,
  ) {
    const { address, protocol, timeoutMs, forwardTimeoutMs = USUAL_FORWARD_TIMEOUT_MS, lastSerials } = options;
    [this.config, this.notation] = [config, notation];
    this.zones = new Zones(runtime, {
      address,
      protocol,
      timeoutMs: TIMEOUTS_PER_TRANSFER_STEP * timeoutMs,
      lastSerial: lastSerials && ((origin) => lastSerials[serialKey(String(origin), config.name)]),
      findHost: (host, mayAsk) => this.addressesOf(host, mayAsk),
    });
    this.resolver = new Resolver(runtime, { timeoutMs, forwardTimeoutMs }, this.resolving);
    this.order = new RecordOrder(runtime.random);
  }

  get usesDnssec(): boolean {
    return this.dnssec !== undefined;
  }

  /** Whether it asks other servers for a name that is not in its zones. */
  resolves(name: Name): boolean {
    return this.config.recurses || this.resolver.forwards(name);
  }

  limiterFor(client: Client): RateLimiter | undefined {
    const exempt = this.limiter?.limit.exempt;
    return exempt && match(exempt.list, client) ? undefined : this.limiter;
  }

  /** Does all that takes time or may fail, and gives the one step that then puts a new config into effect. */
  async prepare(
    setup: ViewSetup,
    signing: () => SigningContext,
    problems: Problems,
    tolerated: number,
  ): Promise<(views: readonly View[]) => void> {
    const { runtime } = this;
    const { config, notation } = setup;
    const usesDnssec =
      config.anchorFiles.length + config.anchors.length > 0 || config.primaries.some((zone) => zone.signing);
    const dnssec = usesDnssec
      ? new (await import("./zones/dnssec-setup")).DnssecSetup(setup, runtime, signing, problems)
      : undefined;
    if (problems.errors <= tolerated) await inTurns(this.zones.prepare(setup), runtime.clock.source);
    const needsJournal = (file: ZoneFile | undefined, { updates }: PrimaryConfig): boolean =>
      file !== undefined && (file.hasKeys || !isClosed(updates) || journalFiles(file).length > 0);
    const journals = config.primaries.some((zone) => needsJournal(setup.zones.get(zone.domain.key), zone))
      ? await import("./zones/journal")
      : undefined;
    const partsFor = (file: ZoneFile, zone: PrimaryConfig, old: PrimaryParts): PrimaryParts => ({
      signer: dnssec?.signerFor(file.zone.origin, old.signer),
      journal: old.journal?.belongsTo(file)
        ? old.journal
        : journals && needsJournal(file, zone)
          ? new journals.Journal(file, runtime, !this.options.lastSerials)
          : undefined,
    });
    return (views) => {
      [this.config, this.notation, this.dnssec] = [config, notation, dnssec];
      this.resolving = this.resolverConfig(setup);
      this.zones.apply(setup, partsFor, (name) => views.find((view) => view.config.name === name)?.zones, problems);
    };
  }

  /** The old lists stay in service until the new ones are whole. */
  async loadLists(lists: readonly ListFile[], problems: Problems): Promise<void> {
    const { events, clock } = this.runtime;
    this.filter =
      lists.length === 0
        ? undefined
        : await (await import("../filter/filter")).loadFilter(lists, events.general(), clock.source, problems);
  }

  configure(switches: Switches): void {
    const { rate } = switches;
    const limit = rate > 0 ? { rate, slip: 2, setting: `rate=${rate}` } : this.config.rateLimit;
    this.limiter = limit && new RateLimiter(this.runtime.clock, limit);
    this.zones.isOpen = switches.transfers === "any";
    const anchors = switches.validation === "on" ? this.dnssec?.trustAnchors() : undefined;
    this.resolver.configure({ ...this.resolving, switches, anchors });
  }

  private resolverConfig({ config, notation, roots }: ViewSetup): ResolverConfig {
    const { network, crypto } = this.runtime;
    const setting = (keyword: string, place: Place): string | undefined =>
      notation === "bind" ? cite(keyword, place) : undefined;
    const common = {
      primes: roots.hints,
      forwarders: config.forwarding.flatMap(({ domain, servers, fallsBack, place }) =>
        (servers.length > 0 ? servers : [undefined]).map((server) => ({
          domain,
          server,
          fallsBack,
          setting: setting("forwarders", place),
        })),
      ),
      shortcuts: config.shortcuts.map((line) => ({ ...line, setting: setting("type stub", line.place) })),
    };
    if (notation === "course") return { ...common, roots: roots.servers };
    // The hints that come with BIND name the real root servers, and a lab would find each of them out of reach.
    const reachable = roots.servers.filter(({ server }) => network.routes.toSocket(network.locate(server)));
    return {
      ...common,
      roots: reachable,
      ownZones: ownZones(() => this.zones.catalog, crypto),
      whyNoStart: this.options.lastSerials
        ? "BIND would now ask the real root servers, which a lab cannot reach"
        : 'there are no forwarders, and no root hints; add zone "." { type hint; file "root.hints"; };',
    };
  }

  /** From its own zones, glue included; or else, if it `mayAsk` and has somewhere to start, from other servers. */
  private async addressesOf(host: Name, mayAsk: boolean): Promise<Address[]> {
    const asked = question(host, A.code);
    const zone = this.zones.catalog.holder(asked)?.zone;
    const { roots, forwarders = [] } = this.resolving;
    if (zone || !mayAsk || roots.length + forwarders.length === 0)
      return (zone?.get(host, A.code) ?? []).map(addressOf);
    const { records } = await this.resolver.resolve(asked, {}, this.runtime.events.task(host));
    return records.filter(({ type }) => type === A.code).map(addressOf);
  }
}
