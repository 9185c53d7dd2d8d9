import type { Cancel, TimeSource } from "../clock";

interface Timer {
  readonly time: number;
  run: (() => void) | undefined;
}

/** Where the host can queue a task, that task runs once no promise can go on. JavaScript alone has no such thing. */
const { setImmediate: queueTask } = globalThis as { setImmediate?: (run: () => void) => unknown };
/** Without it, promises count as settled after this many turns in which none sets a timer. */
const QUIET_TURNS = 300;

/** Time that passes only when a simulation says so. */
export class ManualTime implements TimeSource {
  /** The latest first, so that the next one is popped from the end. */
  private readonly timers: Timer[] = [];

  private activity = 0;

  constructor(private time = Date.UTC(2030, 0, 1)) {}

  now(): number {
    return this.time;
  }

  after(delay: number, run: () => void): Cancel {
    this.activity++;
    const timer: Timer = { time: this.time + Math.max(0, delay), run };
    let [low, high] = [0, this.timers.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.timers[middle]?.time ?? 0) > timer.time) low = middle + 1;
      else high = middle;
    }
    this.timers.splice(low, 0, timer);
    return () => {
      timer.run = undefined;
    };
  }

  async nextTurn(): Promise<void> {
    this.activity++;
  }

  /** Lets `distance` milliseconds pass, running each timer at its own moment. */
  async advance(distance: number): Promise<void> {
    const end = this.time + distance;
    await this.settle();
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
    await this.settle();
    // With no timer left, it can only be waiting for something real, such as a file.
    while (!done) if (!(await this.step(Number.POSITIVE_INFINITY))) await this.settle();
    return work;
  }

  /** Lets every promise that can go on do so. */
  private async settle(): Promise<void> {
    if (queueTask) return new Promise((resolve) => queueTask(resolve));
    for (let quiet = 0; quiet < QUIET_TURNS; quiet++) {
      const before = this.activity;
      await undefined;
      if (this.activity !== before) quiet = 0;
    }
  }

  private async step(end: number): Promise<boolean> {
    const timer = this.timers.at(-1);
    if (!timer || timer.time > end) return false;
    this.timers.pop();
    if (timer.run) {
      this.time = timer.time;
      timer.run();
      await this.settle();
    }
    return true;
  }
}
