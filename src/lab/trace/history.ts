import { LIMITS } from "../../dns/limits";
import type { ServerEvent } from "../../runtime/events";

export type LabEvent = ServerEvent & {
  /** The name of the server in which it happened. */
  readonly server: string;
  /** Counts the lab's events from 1, in the order in which the supervisor heard of them. */
  readonly seq: number;
};

/** A lab's latest events, and those who follow them. */
export class History {
  private events: LabEvent[] = [];
  private count = 0;
  private readonly followers = new Set<(events: readonly LabEvent[]) => void>();

  /** `run` counts a server's starts, and keeps the tasks of one start apart from those of the next. */
  add(server: string, run: number, happened: readonly ServerEvent[]): void {
    const events = happened.map((event) => ({
      ...event,
      task: event.task && event.task + run * 2 ** 32,
      server,
      seq: ++this.count,
    }));
    this.events.push(...events);
    if (this.events.length > 1.25 * LIMITS.labHistory) this.events = this.events.slice(-LIMITS.labHistory);
    for (const follower of this.followers) follower(events);
  }

  /** The `seq` of the newest event. */
  get latest(): number {
    return this.count;
  }

  /** The events after `seq` that are still kept, in the order in which they happened. */
  since(seq = 0): LabEvent[] {
    return this.events.filter((event) => event.seq > seq).sort(byTime);
  }

  follow(follower: (events: readonly LabEvent[]) => void): () => void {
    this.followers.add(follower);
    return () => this.followers.delete(follower);
  }
}

export const byTime = (a: LabEvent, b: LabEvent): number => a.at - b.at || a.seq - b.seq;
