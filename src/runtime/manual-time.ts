import type { Cancel, TimeSource } from "./clock";

interface Timer {
  readonly time: number;
  run: (() => void) | undefined;
}

/** Lets every promise that can go on do so. */
const settle = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

/** Time that passes only when a test says so. */
export class ManualTime implements TimeSource {
  /** The latest first, so that the next one is popped from the end. */
  private readonly timers: Timer[] = [];

  constructor(private time = Date.UTC(2030, 0, 1)) {}

  now(): number {
    return this.time;
  }

  after(delay: number, run: () => void): Cancel {
    const timer: Timer = { time: this.time + Math.max(0, delay), run };
    this.timers.splice(this.timers.findLastIndex((other) => other.time > timer.time) + 1, 0, timer);
    return () => {
      timer.run = undefined;
    };
  }

  /** Lets `distance` milliseconds pass, running each timer at its own moment. */
  async advance(distance: number): Promise<void> {
    const end = this.time + distance;
    await settle();
    while (await this.step(end));
    this.time = end;
  }

  /** Lets just as much time pass as `work` needs. */
  async run<T>(work: Promise<T>): Promise<T> {
    let done = false;
    const finish = (): void => {
      done = true;
    };
    work.then(finish, finish);
    await settle();
    // With no timer left, it can only be waiting for something real, such as a file.
    while (!done) if (!(await this.step(Number.POSITIVE_INFINITY))) await settle();
    return work;
  }

  private async step(end: number): Promise<boolean> {
    const timer = this.timers.at(-1);
    if (!timer || timer.time > end) return false;
    this.timers.pop();
    if (timer.run) {
      this.time = timer.time;
      timer.run();
      await settle();
    }
    return true;
  }
}
