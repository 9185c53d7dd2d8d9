// One of a lab's servers over its whole life: started, stopped, crashed and started again.

import { type Endpoint, formatAddress } from "../../dns/address";
import type { Switches } from "../../formats/configs/switches";
import { formatProblem, UserError } from "../../formats/problems";
import type { Cancel, Clock } from "../../runtime/clock";
import type { ServerEvent } from "../../runtime/events";
import type { Remote } from "../../runtime/rpc";
import { type Fault, formatFault, withFault } from "../../server/faults";
import { serialKey } from "../../server/zones/serial-key";
import type { PlanEntry } from "../topology/plan";
import type { Loaded, MemberApi, MemberHandle, MemberListener, MemberStatus, TlsNeeds } from "./member";

export interface ServerStatus extends MemberStatus {
  readonly name: string;
  /** What the zones call it. */
  readonly hosts?: readonly string[] | undefined;
  /** In the lab, and the real socket behind that, each as `ip:port`. */
  readonly address: string;
  readonly socket: string;
  readonly protocol: PlanEntry["protocol"];
  readonly state: "starting" | "up" | "down" | "crashed";
  /** Why it crashed. */
  readonly reason: string | null;
  readonly pid: number | null;
  readonly faults: readonly string[];
}

export interface ManagedServerContext {
  host(managed: ManagedServer, listener: MemberListener): Promise<MemberHandle>;
  record(managed: ManagedServer, events: readonly ServerEvent[]): void;
  fullPath(path: string): string;
  readonly clock: Clock;
}

/** A server that takes longer than this to give its status is shown as it last was. */
const STATUS_MS = 2000;

export class ManagedServer {
  state: ServerStatus["state"] = "down";
  /** How often it has been started. */
  run = 0;
  /** The files whose saving reloads it. */
  files: readonly string[] = [];
  /** It could not start for errors in `files`, so saving one of them starts it. */
  hasBrokenFiles = false;
  /** What the zones call it. */
  hosts: readonly string[] = [];
  usesDnssec = false;
  /** Those that have been set over its config's. They last through a restart. */
  switches: Partial<Switches> = {};
  tls: TlsNeeds | undefined;
  private reason: string | null = null;
  private host: MemberHandle | undefined;
  private last: MemberStatus = { role: "", zones: [], queries: 0, cached: 0 };
  /** Starts and stops take turns. */
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    readonly entry: PlanEntry,
    public faults: readonly Fault[],
    private readonly context: ManagedServerContext,
  ) {}

  get name(): string {
    return this.entry.name;
  }

  get address(): Endpoint {
    return this.entry.address;
  }

  /** The member, while it is up. */
  get member(): Remote<MemberApi> | undefined {
    return this.state === "up" ? this.host?.api : undefined;
  }

  /** The serials of its own zones, as it last gave them. */
  get serials(): Record<string, number> {
    return Object.fromEntries(
      this.last.zones.flatMap(({ origin, role, serial, view }) =>
        role === "SP" && serial !== null ? [[serialKey(origin, view), serial]] : [],
      ),
    );
  }

  require(): Remote<MemberApi> {
    if (!this.member) throw new UserError(`${this.name} is ${this.state}; start it with: dnslab start ${this.name}`);
    return this.member;
  }

  start(): Promise<Loaded> {
    return this.inTurn(async () => {
      if (this.state === "up") return { problems: [], files: this.files };
      [this.state, this.reason, this.hasBrokenFiles] = ["starting", null, false];
      this.run++;
      try {
        this.host = await this.context.host(this, {
          events: (events) => this.context.record(this, events),
          ended: (crash) => this.ended(crash),
        });
        const loaded = await this.host.api.start();
        this.state = "up";
        return this.took(loaded);
      } catch (error) {
        const { message, problems } = error instanceof UserError ? error : new UserError(String(error));
        await this.host?.stop(message);
        const first = problems.find((problem) => problem.severity === "error");
        [this.state, this.reason] = ["crashed", first ? formatProblem(first) : message];
        this.hasBrokenFiles = first !== undefined;
        this.files = [...new Set([...this.files, ...problems.map(({ path }) => this.context.fullPath(path))])];
        throw new UserError(`${this.name} (${formatAddress(this.address)}): ${message}`, problems);
      }
    });
  }

  async reload(): Promise<Loaded> {
    return this.took(await this.require().reload());
  }

  stop(reason: string): Promise<void> {
    return this.inTurn(async () => {
      [this.state, this.reason, this.hasBrokenFiles] = ["down", null, false];
      await this.host?.stop(reason);
    });
  }

  async setSwitches(switches: Partial<Switches>): Promise<void> {
    this.tls = await this.require().setSwitches(switches);
    this.switches = switches;
    const pairs = Object.entries(switches).map((pair) => pair.join("="));
    this.note("switch-set", pairs.join(" ") || "as in its config");
  }

  /** A server that is down has them from its next start. */
  async setFaults(faults: readonly Fault[]): Promise<void> {
    await this.member?.setFaults(faults);
    const added = faults.filter((fault) => !this.faults.includes(fault));
    const cleared = added.reduce(withFault, [...this.faults]).filter((fault) => !faults.includes(fault));
    this.faults = faults;
    if (cleared.length > 0) this.note("fault-cleared", cleared.map(formatFault).join(", "));
    for (const fault of added) this.note("fault-set", formatFault(fault));
  }

  /** Adds an event of the supervisor's own to the server's history. */
  note(code: string, text: string): void {
    this.context.record(this, [{ kind: "notice", code, text, at: this.context.clock.now(), task: 0 }]);
  }

  async status(): Promise<ServerStatus> {
    let cancel: Cancel | undefined;
    const late = new Promise<undefined>((resolve) => {
      cancel = this.context.clock.after(STATUS_MS, () => resolve(undefined));
    });
    this.last = (await Promise.race([this.member?.status().catch(() => undefined), late])) ?? this.last;
    cancel?.();
    const { name, address, socket, protocol } = this.entry;
    const { state, reason } = this;
    const pid = state === "up" ? (this.host?.pid ?? null) : null;
    return {
      name,
      address: formatAddress(address),
      socket: formatAddress(socket),
      protocol,
      state,
      reason,
      pid,
      faults: this.faults.map(formatFault),
      ...this.last,
      fileError: state === "up" ? this.last.fileError : undefined,
    };
  }

  private took(loaded: Loaded): Loaded {
    [this.files, this.usesDnssec, this.tls] = [loaded.files, loaded.usesDnssec ?? false, loaded.tls];
    return loaded;
  }

  private ended(crash: string | undefined): void {
    this.host = undefined;
    if (this.state !== "up") return;
    [this.state, this.reason] = crash === undefined ? ["down", null] : ["crashed", crash];
    if (crash !== undefined)
      this.context.record(this, [{ kind: "error", text: `crashed: ${crash}`, at: this.context.clock.now(), task: 0 }]);
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => {});
    return result;
  }
}
