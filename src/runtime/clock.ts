export type Cancel = () => void;

/** Where time comes from: the machine, or a test's hand. All times are in milliseconds. */
export interface TimeSource {
  now(): number;
  after(delay: number, run: () => void): Cancel;
}

/** `setTimeout` takes no longer delay than this. */
const LONGEST_TIMER = 2 ** 31 - 1;

let epoch: number | undefined;

export const systemTime: TimeSource = {
  /** Finer than a millisecond, so that the events of different processes sort in the order they happened. */
  now() {
    epoch ??= performance.timeOrigin;
    const now = epoch + performance.now();
    // The fine clock stands still while a laptop sleeps.
    if (Math.abs(Date.now() - now) < 1000) return now;
    epoch = Date.now() - performance.now();
    return Date.now();
  },
  after(delay, run) {
    const timer = setTimeout(run, Math.min(delay, LONGEST_TIMER));
    return () => clearTimeout(timer);
  },
};

/**
 * A server's clock, which `dnslab clock advance` can move. TTLs and SOA timers follow it (`now`, `at`).
 * Waiting for a packet does not (`after`): a jump must not time out a question that is under way.
 */
export class Clock {
  private readonly alarms = new Set<() => void>();

  constructor(
    readonly source: TimeSource = systemTime,
    /** How far ahead of its source it has been moved. */
    public offset = 0,
  ) {}

  now(): number {
    return this.source.now() + this.offset;
  }

  after(delay: number, run: () => void): Cancel {
    return this.source.after(delay, run);
  }

  sleep(delay: number): Promise<void> {
    return new Promise((resolve) => this.after(delay, resolve));
  }

  /** Runs when the clock reaches `time`, by ticking or by a jump. */
  at(time: number, run: () => void): Cancel {
    let disarm: Cancel;
    const cancel = (): void => {
      disarm();
      this.alarms.delete(check);
    };
    const check = (): void => {
      disarm();
      if (this.now() < time) disarm = this.source.after(time - this.now(), check);
      else {
        cancel();
        run();
      }
    };
    disarm = this.source.after(Math.max(0, time - this.now()), check);
    this.alarms.add(check);
    return cancel;
  }

  jump(distance: number): void {
    this.offset += distance;
    for (const check of [...this.alarms]) if (this.alarms.has(check)) check();
  }
}
