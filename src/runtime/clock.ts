export type Cancel = () => void;

/** Where time comes from: the machine, or a test's hand. All times are in milliseconds. */
export interface TimeSource {
  now(): number;
  after(delay: number, run: () => void): Cancel;
  /** Lets waiting packets and timers be handled, in the middle of long work. */
  nextTurn(): Promise<void>;
}

/**
 * A server's clock, which `dnslab clock advance` can move. TTLs and SOA timers follow it (`now`, `at`).
 * Waiting for a packet does not (`after`): a jump must not time out a query that is under way.
 */
export class Clock {
  private readonly alarms = new Set<() => void>();

  constructor(
    readonly source: TimeSource,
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
