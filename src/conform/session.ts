// One run of the tester: its seed, its clock, and whatever it has opened.

import { toUtf8 } from "../dns/bytes";
import type { Protocol } from "../dns/message";
import { Clock } from "../runtime/clock";
import { join } from "../runtime/paths";
import { type Random, seededRandom } from "../runtime/random";
import type { Host } from "./host";
import type { Excuse } from "./stage";

export interface Settings {
  readonly protocol: Protocol;
  readonly seed: string;
  /** How long a reply is waited for, where the program need ask nobody. Longer waits are multiples of it. */
  readonly timeoutMs: number;
}

/** Addresses that are set aside for documentation (RFC 5737). */
const NETWORKS = ["192.0.2", "198.51.100", "203.0.113"];

export class Session {
  readonly protocol: Protocol;
  readonly isDns: boolean;
  readonly timeoutMs: number;
  readonly clock: Clock;
  random: Random;
  /** How the program ended, once it has. No wait outlasts it. */
  ending: string | undefined;
  /** The faults that the stage under way looks past. */
  excused: ReadonlySet<Excuse> = new Set();
  /** Rises whenever the program is stopped or started anew, so that nothing meant for one run reaches the next. */
  starts = 0;
  private readonly waiters = new Set<() => void>();
  private readonly used = new Set<string>();
  private readonly opened: (() => unknown)[] = [];

  constructor(
    readonly host: Host,
    private readonly settings: Settings,
  ) {
    this.protocol = settings.protocol;
    this.isDns = settings.protocol === "dns";
    this.timeoutMs = settings.timeoutMs;
    this.clock = new Clock(host.time);
    this.random = seededRandom(settings.seed);
  }

  /** A stage draws the same numbers whether it runs alone or after others. */
  enter(stage: string): void {
    this.random = seededRandom(`${this.settings.seed} ${stage}`);
  }

  /** A label that has not been used yet, and that can be read aloud. */
  label(length = 6): string {
    const letter = (_: unknown, i: number): string =>
      (i % 2 ? "aeiou"[this.random(5)] : "bdfgklmnprstvz"[this.random(14)]) ?? "";
    return this.unused(() => Array.from({ length }, letter).join(""));
  }

  /** A longer one, with a hyphen and a digit at its end. */
  numberedLabel(): string {
    return `${this.label(8)}-${1 + this.random(99)}`;
  }

  address(): string {
    return this.unused(() => `${NETWORKS[this.random(NETWORKS.length)]}.${1 + this.random(254)}`);
  }

  /** Its two bytes differ and neither is zero, so that a swap or a loss shows. */
  id(): number {
    return 256 * (1 + this.random(127)) + 128 + this.random(128);
  }

  /** Writes one of the program's files, and gives its path. */
  write(name: string, lines: readonly string[]): string {
    const path = join(this.host.folder, name);
    this.host.files.write(path, toUtf8(lines.map((line) => `${line}\n`).join("")));
    return path;
  }

  /** In the course's protocols it is like the statement's samples: no final dot, and a log for the domain. */
  config(lines: readonly string[], origin?: string): string {
    const log = (name: string): string => join(this.host.folder, name);
    const own = origin && !this.isDns ? [`${origin} DD 127.0.0.1`, `${origin} LG ${log("domain.log")}`] : [];
    const roots = lines.filter((line) => line.startsWith("root ST "));
    const all = [...lines.filter((line) => !roots.includes(line)), ...own, `all LG ${log("server.log")}`, ...roots];
    return this.write("server.conf", this.isDns ? all : all.map((line) => line.replace(/^(\S+)\. /, "$1 ")));
  }

  /** Tells those who wait that something has happened. */
  wake(): void {
    for (const waiter of [...this.waiters]) waiter();
  }

  /** Waits until `look` finds something, the time is up, or the program ends. */
  until<T>(ms: number, look: () => T | undefined): Promise<T | undefined> {
    return new Promise((resolve) => {
      const finish = (): void => {
        cancel();
        this.waiters.delete(waiter);
        resolve(look());
      };
      const waiter = (): void => {
        if (this.ending !== undefined || look() !== undefined) finish();
      };
      const cancel = this.clock.after(ms, finish);
      this.waiters.add(waiter);
      waiter();
    });
  }

  async sleep(ms: number): Promise<void> {
    await this.until(ms, () => undefined);
  }

  onClose(close: () => unknown): void {
    this.opened.push(close);
  }

  async close(): Promise<void> {
    await Promise.all(this.opened.splice(0).map((close) => close()));
  }

  private unused(make: () => string): string {
    let made = make();
    while (this.used.has(made)) made = make();
    this.used.add(made);
    return made;
  }
}

export const inSeconds = (ms: number): string => `${Number((ms / 1000).toFixed(1))} s`;
