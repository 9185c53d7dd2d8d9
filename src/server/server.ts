// The one kind of server. Its config makes it a primary, a secondary, both at once, or a resolver.

import { type Address, type Endpoint, networkTest, PRIVATE_NETWORKS } from "../dns/address";
import type { Protocol } from "../dns/message";
import { inTurns, type Steps } from "../dns/steps";
import type { LabKeys } from "../dnssec/lab-keys";
import { isResolver, refuseLabSwitches } from "../formats/configs/config";
import { type Switches, USUAL_SWITCHES } from "../formats/configs/switches";
import { type Problem, Problems, UserError } from "../formats/problems";
import { Resolver, type ResolverConfig } from "../resolver/resolver";
import type { Runtime } from "../runtime/runtime";
import type { SecureListener } from "../runtime/sockets";
import type { Roles } from "./answering";
import { ServerCookies } from "./defences/cookies";
import { RateLimiter } from "./defences/rate-limit";
import { type Fault, Faults } from "./faults";
import { Listeners } from "./listeners";
import { logProblems } from "./log-entry";
import { Pipeline } from "./pipeline";
import type { Setup } from "./setup";
import type { DnssecSetup } from "./zones/dnssec-setup";
import type { PrimaryParts } from "./zones/primary";
import { journalFiles, type ZoneFile } from "./zones/zone-file";
import { Zones } from "./zones/zones";

export interface ServerOptions {
  /** Where it is, as files and logs say it. */
  readonly address: Endpoint;
  /** The real sockets on which it takes queries, over UDP and TCP. */
  readonly sockets: readonly Endpoint[];
  /** A further real socket, for transfers alone. */
  readonly transferSocket?: Endpoint | undefined;
  /** Further real sockets, for DNS over TLS and over HTTPS. */
  readonly secureSockets?: readonly (SecureListener & { readonly socket: Endpoint })[] | undefined;
  readonly protocol: Protocol;
  /** How long another server is waited for. For a forwarder, it is the time for all tries together. */
  readonly timeoutMs?: number | undefined;
  /** The networks for which it resolves. An open resolver would be a gift to attackers, so by default they are the private ones. */
  readonly allow?: readonly string[] | undefined;
  readonly debug: boolean;
  /** Answer only this type, and NOTIMP to any other. */
  readonly onlyType?: number | undefined;
  /** Set in a lab. */
  readonly labKeys?: LabKeys | undefined;
  /** What an earlier run of this server served, by each zone's name. A signed zone's serial goes on from there. */
  readonly lastSerials?: Readonly<Record<string, number>> | undefined;
  /** Reads its files, at the start and on each reload. */
  load(problems: Problems): Steps<Setup | undefined>;
}

const USUAL_TIMEOUT_MS = 1000;
const USUAL_FORWARD_TIMEOUT_MS = 5000;
/** A secondary waits this many timeouts for each step of a transfer. */
const TIMEOUTS_PER_TRANSFER_STEP = 5;
export class Server {
  readonly roles: Roles;
  readonly pipeline: Pipeline;
  /** The zone files and lists that it was last made from. */
  files: readonly string[] = [];
  readonly listeners: Listeners;
  /** Its config's switches, and those that a lab has set over them. */
  private written: Partial<Switches> = {};
  private overrides: Partial<Switches> = {};
  private readonly timeoutMs: number;
  private labKeys: LabKeys | undefined;
  private dnssec: DnssecSetup | undefined;
  private resolving: ResolverConfig = { roots: [] };
  private reloading: Promise<unknown> = Promise.resolve();

  constructor(
    readonly runtime: Runtime,
    private readonly options: ServerOptions,
  ) {
    const timeoutMs = options.timeoutMs ?? USUAL_TIMEOUT_MS;
    this.timeoutMs = timeoutMs;
    this.labKeys = options.labKeys;
    this.roles = {
      zones: new Zones(
        runtime,
        { protocol: options.protocol, timeoutMs: TIMEOUTS_PER_TRANSFER_STEP * timeoutMs },

        options.lastSerials,
      ),
      resolver: new Resolver(
        runtime,
        { timeoutMs, forwardTimeoutMs: options.timeoutMs ?? USUAL_FORWARD_TIMEOUT_MS },
        { roots: [] },
      ),
      allows: networkTest(options.allow ?? PRIVATE_NETWORKS),
      isResolver: false,
      faults: new Faults(),
      filter: undefined,
      onlyType: options.onlyType,
      network: runtime.network,
      crypto: runtime.crypto,
      switches: USUAL_SWITCHES,
      cookies: undefined,
      limiter: undefined,
    };
    this.pipeline = new Pipeline(runtime, this.roles);
    this.listeners = new Listeners(runtime, this.roles, this.pipeline);
  }

  /** Reads its files and starts to answer. It gives the warnings, and throws where there is any error. */
  async start(): Promise<readonly Problem[]> {
    const { sockets, transferSocket, secureSockets = [], address, debug } = this.options;
    const { events } = this.runtime;
    const problems = await this.read(true);
    if (problems.errors > 0)
      throw new UserError(
        `${problems.errors === 1 ? "a file has an error" : `the files have ${problems.errors} errors`}, so the server cannot start`,
        problems.list,
      );
    for (const socket of sockets) await this.listeners.udp(socket);
    for (const socket of transferSocket ? [...sockets, transferSocket] : sockets) await this.listeners.stream(socket);
    for (const secure of secureSockets) await this.listeners.stream(secure.socket, secure);
    events
      .general()
      .emit({ kind: "started", port: address.port, timeoutMs: this.timeoutMs, mode: debug ? "debug" : "shy" });
    return problems.list;
  }

  /** Reads its files again. Whatever is broken stays as it was, and the problems say why. */
  reload(): Promise<readonly Problem[]> {
    // One at a time, or a slow earlier reload could end after a later one and undo it.
    const reloaded = this.reloading.then(async () => {
      const problems = await this.read(false);
      void this.roles.zones.refresh();
      return problems.list;
    });
    this.reloading = reloaded.catch(() => {});
    return reloaded;
  }

  flushCache(): void {
    this.roles.resolver.flush();

    this.runtime.events.general().notice("cache-flushed", "the cache is empty");
  }

  setFaults(faults: readonly Fault[]): void {
    const active = new Faults(faults);
    this.roles.faults = active;
    this.runtime.network.isCut = faults.length > 0 ? (peer) => active.isCut(peer) : undefined;
    for (const primary of this.roles.zones.signed) primary.renew();
  }

  /** It has a KY or a TA line. */
  get usesDnssec(): boolean {
    return this.dnssec !== undefined;
  }

  setLabKeys(keys: LabKeys): void {
    this.labKeys = keys;
    for (const primary of this.roles.zones.signed) primary.renew();
    this.configure();
  }

  setSwitches(overrides: Partial<Switches>): void {
    this.overrides = overrides;
    this.configure();
    for (const primary of this.roles.zones.signed) primary.renew();
  }

  /** The addresses of its FW lines. */
  get upstreams(): Address[] {
    return (this.resolving.forwarders ?? []).map(({ server }) => server);
  }

  /** Brings each part into line with the config, the switches and the lab's keys. */
  private configure(): void {
    const { roles, runtime } = this;
    const switches = { ...USUAL_SWITCHES, ...this.written, ...this.overrides };
    roles.switches = switches;
    roles.cookies = switches.cookies === "on" ? (roles.cookies ?? new ServerCookies(runtime)) : undefined;
    roles.limiter = switches.rate > 0 ? new RateLimiter(runtime.clock, switches.rate) : undefined;
    roles.zones.isOpen = switches.transfers === "any";
    roles.resolver.configure({
      ...this.resolving,
      switches,
      anchors: switches.validation === "on" ? this.dnssec?.trustAnchors() : undefined,
    });
  }

  async stop(reason: string): Promise<void> {
    this.roles.zones.stop();
    this.runtime.network.close();
    await this.listeners.close();
    this.runtime.events.general().emit({ kind: "stopped", reason });
  }

  private async read(isFirst: boolean): Promise<Problems> {
    const problems = new Problems();
    const log = this.runtime.events.general();
    const setup = await inTurns(this.options.load(problems), this.runtime.clock.source);
    const errors = problems.errors;
    if (setup && !this.labKeys) refuseLabSwitches(setup.config, problems);
    const dnssec =
      setup?.valid && setup.config.KY.length + setup.config.TA.length > 0
        ? new (await import("./zones/dnssec-setup")).DnssecSetup(
            setup,
            this.runtime,
            () => ({ lab: this.labKeys, faults: this.roles.faults, switches: this.roles.switches }),
            problems,
          )
        : undefined;
    if (setup?.valid && problems.errors === (isFirst ? 0 : errors)) {
      await inTurns(this.roles.zones.prepare(setup), this.runtime.clock.source);
      this.dnssec = dnssec;
      const { config, roots } = setup;
      log.notice("conf-file-read", setup.path);
      // The old lists stay in service until the new ones are whole.
      this.roles.filter =
        setup.lists.length === 0
          ? undefined
          : await (await import("../filter/filter")).loadFilter(setup.lists, log, this.runtime.clock.source, problems);
      this.files = setup.dataFiles;
      this.written = Object.assign({}, ...config.OP.map(({ switches }) => switches));
      this.roles.isResolver = isResolver(config);
      this.resolving = {
        roots: roots.servers,
        primes: roots.hints,
        forwarders: config.FW,
        shortcuts: isResolver(config) ? config.DD : [],
      };
      this.configure();
      const updated = new Set(config.UP.map(({ domain }) => domain.key));
      const needsJournal = (file: ZoneFile): boolean =>
        file.hasKeys || updated.has(file.zone.origin.key) || journalFiles(file).length > 0;
      const journals = [...setup.zones.values()].some(needsJournal) ? await import("./zones/journal") : undefined;
      const partsFor = (file: ZoneFile, old: PrimaryParts): PrimaryParts => ({
        signer: dnssec?.signerFor(file.zone.origin, old.signer),
        journal: old.journal?.belongsTo(file)
          ? old.journal
          : journals && needsJournal(file)
            ? new journals.Journal(file, this.runtime, !this.options.lastSerials)
            : undefined,
      });
      this.roles.zones.apply(setup, partsFor, problems);
    }
    logProblems(log, problems);
    if (!isFirst && problems.errors > 0)
      log.notice("reload-incomplete", "what has errors was not taken; the server goes on with what it had");
    return problems;
  }
}
