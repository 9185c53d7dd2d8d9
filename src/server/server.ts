// The one kind of server. Its config makes it a primary, a secondary, both at once, or a resolver.

import { type Endpoint, formatAddress, networkTest } from "../dns/address";
import type { Protocol } from "../dns/message";
import type { LabKeys } from "../dnssec/lab-keys";
import { isResolver } from "../formats/configs/config";
import { formatProblem, type Problem, Problems, reasonOf, UserError } from "../formats/problems";
import { Resolver, type ResolverConfig } from "../resolver/resolver";
import type { Runtime } from "../runtime/runtime";
import { errorCode, explain } from "../runtime/sockets";
import type { Roles } from "./answering";
import type { DnssecSetup } from "./dnssec-setup";
import { type Fault, Faults } from "./faults";
import { Pipeline } from "./pipeline";
import type { Setup } from "./setup";
import { serveConnection } from "./tcp";
import { Zones } from "./zones";

export interface ServerOptions {
  /** Where it is, as files and logs say it. */
  readonly address: Endpoint;
  /** The real sockets on which it takes queries, over UDP and TCP. */
  readonly sockets: readonly Endpoint[];
  /** A further real socket, for transfers alone. */
  readonly transferSocket?: Endpoint | undefined;
  readonly protocol: Protocol;
  /** How long another server is waited for. For a forwarder, it is the time for all tries together. */
  readonly timeoutMs?: number | undefined;
  /** The networks for which it resolves. */
  readonly allow?: readonly string[] | undefined;
  readonly debug: boolean;
  /** Answer only this type, and NOTIMP to any other. */
  readonly onlyType?: number | undefined;
  /** Set in a lab. */
  readonly labKeys?: LabKeys | undefined;
  /** What an earlier run of this server served, by each zone's name. A signed zone's serial goes on from there. */
  readonly lastSerials?: Readonly<Record<string, number>> | undefined;
  /** Reads its files, at the start and on each reload. */
  load(problems: Problems): Setup | undefined;
}

const USUAL_TIMEOUT_MS = 1000;
const USUAL_FORWARD_TIMEOUT_MS = 5000;
/** A secondary waits this many timeouts for each step of a transfer. */
const TIMEOUTS_PER_TRANSFER_STEP = 5;
/** An open resolver would be a gift to attackers, so only loopback and private clients are served unless told otherwise. */
const NEARBY = [
  "127.0.0.0/8",
  "10.0.0.0/8",
  "172.16.0.0/12",
  "192.168.0.0/16",
  "169.254.0.0/16",
  "::1",
  "fc00::/7",
  "fe80::/10",
];

/** A socket could not be opened. `code` is the system's. */
export class ListenError extends UserError {
  constructor(
    message: string,
    readonly code: string | undefined,
  ) {
    super(message);
  }
}

export class Server {
  readonly roles: Roles;
  readonly pipeline: Pipeline;
  /** The zone files and lists that it was last made from. */
  files: readonly string[] = [];
  private readonly listeners: { close(): Promise<void> }[] = [];
  private readonly timeoutMs: number;
  private labKeys: LabKeys | undefined;
  private dnssec: DnssecSetup | undefined;
  private resolving: ResolverConfig = { roots: [] };
  private reloading: Promise<readonly Problem[]> = Promise.resolve([]);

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
        () => this.pipeline.replies.clear(),
        options.lastSerials,
      ),
      resolver: new Resolver(
        runtime,
        { timeoutMs, forwardTimeoutMs: options.timeoutMs ?? USUAL_FORWARD_TIMEOUT_MS },
        { roots: [] },
      ),
      allows: networkTest(options.allow ?? NEARBY),
      isResolver: false,
      faults: new Faults(),
      filter: undefined,
      onlyType: options.onlyType,
      network: runtime.network,
      crypto: runtime.crypto,
    };
    this.pipeline = new Pipeline(runtime, this.roles);
  }

  /** Reads its files and starts to answer. It gives the warnings, and throws where there is any error. */
  async start(): Promise<readonly Problem[]> {
    const { sockets, transferSocket, address, debug } = this.options;
    const { network, events } = this.runtime;
    const problems = await this.read(true);
    if (problems.errors > 0)
      throw new UserError(
        `${problems.errors === 1 ? "a file has an error" : `the files have ${problems.errors} errors`}, so the server cannot start`,
        problems.list,
      );
    for (const socket of sockets) {
      await this.open("UDP", socket, () =>
        network.serve(socket, (bytes, peer, reply) => void this.pipeline.receive(bytes, peer, reply)),
      );
    }
    for (const socket of transferSocket ? [...sockets, transferSocket] : sockets) {
      await this.open("TCP", socket, () =>
        network.listen(socket, (connection) => {
          serveConnection(connection, this.runtime, this.roles, this.pipeline).catch((error: unknown) =>
            events.general().error(reasonOf(error)),
          );
        }),
      );
    }
    events
      .general()
      .emit({ kind: "started", port: address.port, timeoutMs: this.timeoutMs, mode: debug ? "debug" : "shy" });
    return problems.list;
  }

  /** Reads its files again. Whatever is broken stays as it was, and the problems say why. */
  reload(): Promise<readonly Problem[]> {
    // One at a time, or a slow earlier reload could end after a later one and undo it.
    this.reloading = this.reloading.then(async () => {
      const problems = await this.read(false);
      void this.roles.zones.refresh();
      return problems.list;
    });
    return this.reloading;
  }

  flushCache(): void {
    this.roles.resolver.flush();
    this.pipeline.replies.clear();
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
    this.configureResolver();
  }

  private configureResolver(): void {
    this.roles.resolver.configure({ ...this.resolving, anchors: this.dnssec?.trustAnchors() });
  }

  async stop(reason: string): Promise<void> {
    this.roles.zones.stop();
    this.runtime.network.close();
    await Promise.all(this.listeners.splice(0).map((listener) => listener.close()));
    this.runtime.events.general().emit({ kind: "stopped", reason });
  }

  private async read(isFirst: boolean): Promise<Problems> {
    const problems = new Problems();
    const log = this.runtime.events.general();
    const setup = this.options.load(problems);
    const errors = problems.errors;
    const dnssec =
      setup?.valid && setup.config.KY.length + setup.config.TA.length > 0
        ? new (await import("./dnssec-setup")).DnssecSetup(
            setup,
            this.runtime,
            () => ({ lab: this.labKeys, faults: this.roles.faults }),
            problems,
          )
        : undefined;
    if (setup?.valid && problems.errors === (isFirst ? 0 : errors)) {
      this.dnssec = dnssec;
      const { config, roots } = setup;
      log.notice("conf-file-read", setup.path);
      // The old lists stay in service until the new ones are whole.
      this.roles.filter =
        setup.lists.length === 0
          ? undefined
          : await (await import("../filter/filter")).loadFilter(setup.lists, log, this.runtime.clock.source, problems);
      this.files = setup.dataFiles;
      this.roles.isResolver = isResolver(config);
      this.resolving = {
        roots: roots.servers,
        primes: roots.hints,
        forwarders: config.FW,
        shortcuts: isResolver(config) ? config.DD : [],
      };
      this.configureResolver();
      this.roles.zones.apply(setup, (origin, old) => dnssec?.signerFor(origin, old), problems);
    }
    for (const problem of problems.list) {
      if (problem.severity === "error") log.error(formatProblem(problem));
      else log.notice(problem.code === "serial-not-raised" ? problem.code : "file-warning", formatProblem(problem));
    }
    if (!isFirst && problems.errors > 0)
      log.notice("reload-incomplete", "what has errors was not taken; the server goes on with what it had");
    return problems;
  }

  private async open(
    transport: string,
    socket: Endpoint,
    open: () => Promise<{ close(): Promise<void> }>,
  ): Promise<void> {
    try {
      this.listeners.push(await open());
    } catch (error) {
      const code = errorCode(error);
      const mend = {
        EADDRINUSE: "stop the program that has it (another lab, perhaps: try dnslab down), or use another port",
        EACCES: "ports below 1024 need root, so use a higher one, such as 5300",
        EADDRNOTAVAIL: "use one of this machine's own addresses",
      }[code ?? ""];
      const failure = new ListenError(
        `cannot listen on ${formatAddress(socket)} (${transport}): ${explain(error)}${mend ? `; ${mend}` : ""}`,
        code,
      );
      this.runtime.events.general().error(failure.message);
      throw failure;
    }
  }
}
