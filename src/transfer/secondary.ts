// Keeps one zone's copy fresh: the refresh, retry and expire timers of RFC 1034 §4.3.5.

import type { Name } from "../dns/name";
import type { Zone } from "../dns/zone";
import type { RemoteServer } from "../formats/configs/config";
import type { Cancel } from "../runtime/clock";
import type { Runtime } from "../runtime/runtime";
import { type FetchSettings, fetchZone } from "./fetch";
import { ZoneHistory } from "./ixfr";
import { type Fetched, TransferError, type TransferReporter } from "./transfer";

export type CopyState = "waiting" | "transferring" | "current" | "stale" | "expired";

type PrimaryServer = Pick<RemoteServer, "server" | "key">;

/** Until the first copy comes there is no SOA to say how long to wait. */
const FIRST_RETRY_MS = 250;
const LONGEST_FIRST_RETRY_MS = 5000;
/** A timer of 0 would keep both servers busy. */
const LEAST_WAIT_MS = 1000;

export class Secondary {
  /** It asks for the transfer even where the query for the serial is refused. */
  ignoresRefusal = false;
  /** For the secondaries that copy from this one. */
  readonly history = new ZoneHistory();
  private copy: Zone | undefined;
  private confirmedAt = 0;
  /** Checks that have failed since the last one that worked. */
  private failures = 0;
  private expired = false;
  private checking: Promise<void> | undefined;
  private checkAgain = false;
  /** The primary that has sent a NOTIFY, and the serial that it gave, until it has been asked. */
  private notice: { readonly from: PrimaryServer; readonly serial: number | undefined } | undefined;
  /** In the last check, a primary had an older serial than the copy's. */
  private isPrimaryBehind = false;
  private stopped = false;
  private alarms: Cancel[] = [];

  /** `changed` is called whenever `zone` has become another. */
  constructor(
    private readonly runtime: Runtime,
    readonly origin: Name,
    public primaries: readonly PrimaryServer[],
    private readonly settings: FetchSettings,
    private readonly changed: (zone: Zone | undefined) => void,
  ) {}

  /** The copy that may be served. It is replaced in one step, so it is never half a zone. */
  get zone(): Zone | undefined {
    return this.expired ? undefined : this.copy;
  }

  get serial(): number | undefined {
    return this.copy?.serial;
  }

  get state(): CopyState {
    if (this.expired) return "expired";
    if (this.failures > 0) return this.copy ? "stale" : "waiting";
    return this.checking ? "transferring" : this.copy ? "current" : "waiting";
  }

  /** Checks the primary now. A request that comes during a check is checked after it. */
  refresh(): Promise<void> {
    this.checkAgain = true;
    this.checking ??= this.checkWhileAsked();
    return this.checking;
  }

  /** Takes a NOTIFY, if it comes from one of the zone's primaries. That one is asked first (RFC 1996 §3.10, §3.11). */
  notified(address: string, serial: number | undefined): boolean {
    const from = this.primaries.find((primary) => this.runtime.network.locate(primary.server).address === address);
    if (!from) return false;
    if (this.has(serial)) return true;
    this.notice = { from, serial };
    this.checking ??= this.checkWhileAsked();
    return true;
  }

  private has(serial: number | undefined): boolean {
    return serial !== undefined && serial === this.zone?.serial && this.failures === 0;
  }

  /** Resolves when no check is under way. */
  async settled(): Promise<void> {
    await this.checking;
  }

  stop(): void {
    this.stopped = true;
    this.setAlarms();
  }

  private async checkWhileAsked(): Promise<void> {
    do {
      this.checkAgain = false;
      this.failures = (await this.check()) ? 0 : this.failures + 1;
      this.setAlarms();
      if (this.has(this.notice?.serial)) this.notice = undefined;
    } while ((this.checkAgain || this.notice) && !this.stopped);
    this.checking = undefined;
  }

  private async check(): Promise<boolean> {
    const first = this.notice?.from;
    [this.notice, this.isPrimaryBehind] = [undefined, false];
    for (const from of new Set([first ?? [], this.primaries].flat())) {
      if (this.stopped) break;
      // An expired copy counts as none, so whatever the primary has now replaces it.
      const { origin, zone: held, ignoresRefusal } = this;
      const wanted = { origin, from: from.server, held, key: from.key, ignoresRefusal };
      if (await fetchZone(this.runtime, this.settings, wanted, (...result) => this.install(...result))) return true;
    }
    return false;
  }

  private install(fetched: Fetched, report: TransferReporter): void {
    // Such a primary does not vouch for the copy, which so runs out in time.
    if (fetched.kind === "current" && (fetched.serial !== this.serial || this.expired)) {
      this.isPrimaryBehind = true;
      if (this.expired) throw new TransferError("the copy expired during the check");
      throw new TransferError(
        `the primary's serial ${fetched.serial} is not newer than this copy's ${this.serial}, so the copy is kept until it expires; raise the serial above ${this.serial}`,
      );
    }
    const before = this.zone;
    this.confirmedAt = this.runtime.clock.now();
    this.expired = false;
    if (fetched.kind === "new") this.copy = fetched.zone;
    if (fetched.kind === "new") this.history.add(fetched.zone, this.runtime.clock.source);
    if (this.zone !== before) this.changed(this.zone);
    if (fetched.kind === "new") report.done(fetched.zone, fetched.entries, fetched.sample);
    else report.task.notice("zone-current", `${this.origin} serial=${this.serial}`);
  }

  private setAlarms(): void {
    for (const cancel of this.alarms.splice(0)) cancel();
    if (this.stopped) return;
    const { clock } = this.runtime;
    this.alarms.push(clock.at(clock.now() + this.wait(), () => void this.refresh()));
    // Only a failed check can lead to expiry. So after a jump of the clock, the primary is asked before the copy is given up.
    if (!this.copy || this.failures === 0 || this.expired) return;
    const deadline = this.confirmedAt + this.copy.timers.expire * 1000;
    if (deadline <= clock.now()) this.expire();
    else this.alarms.push(clock.at(deadline, () => this.expire()));
  }

  private wait(): number {
    if (!this.copy) return Math.min(FIRST_RETRY_MS * 2 ** (this.failures - 1), LONGEST_FIRST_RETRY_MS);
    const { refresh, retry, expire } = this.copy.timers;
    return Math.max(LEAST_WAIT_MS, 1000 * (this.failures > 0 ? retry : Math.min(refresh, expire / 2)));
  }

  private expire(): void {
    this.expired = true;
    this.changed(undefined);
    this.runtime.events
      .general(this.origin)
      .notice("zone-expired", `${this.origin} had no successful check for ${this.copy?.timers.expire} s`);
    if (this.isPrimaryBehind) void this.refresh();
  }
}
