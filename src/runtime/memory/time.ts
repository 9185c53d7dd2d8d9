import type { Cancel, TimeSource } from "../clock";

interface Timer {
  run: (() => void) | undefined;
}

/** The timers of one moment, in the order in which they were set. A large lab has many thousands at the same one. */
interface Moment {
  readonly time: number;
  readonly timers: Timer[];
  next: number;
}

/** Where the host can queue a task, that task runs once no promise can go on. JavaScript alone has no such thing. */
const { setImmediate: queueTask } = globalThis as { setImmediate?: (run: () => void) => unknown };
/** Without it, promises count as settled after this many turns in which none sets a timer. */
const QUIET_TURNS = 300;

/** Time that passes only when a simulation says so. */
export class ManualTime implements TimeSource {
  /** The latest first, so that the next one is popped from the end. */
  private readonly moments: Moment[] = [];

  private activity = 0;

  constructor(private time = Date.UTC(2030, 0, 1)) {}

  now(): number {
    return this.time;
  }

  after(delay: number, run: () => void): Cancel {
    this.activity++;
    const time = this.time + Math.max(0, delay);
    const timer: Timer = { run };
    let [low, high] = [0, this.moments.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.moments[middle]?.time ?? 0) > time) low = middle + 1;
      else high = middle;
    }
    const moment = this.moments[low];
    if (moment?.time === time) moment.timers.push(timer);
    else this.moments.splice(low, 0, { time, timers: [timer], next: 0 });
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
    const moment = this.moments.at(-1);
    if (!moment || moment.time > end) return false;
    const timer = moment.timers[moment.next++];
    if (moment.next === moment.timers.length) this.moments.pop();
    if (timer?.run) {
      this.time = moment.time;
      timer.run();
      await this.settle();
    }
    return true;
  }
}
