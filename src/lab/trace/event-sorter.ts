import type { Cancel, TimeSource } from "../../runtime/clock";
import { byTime, type LabEvent } from "./history";

const GATHER_MS = 40;

/** Servers report a moment apart. Waiting a little lets their events be passed on in the order in which they happened. */
export class EventSorter {
  private gathered: LabEvent[] = [];
  private cancel: Cancel | undefined;

  constructor(
    private readonly time: TimeSource,
    private readonly take: (event: LabEvent) => void,
  ) {}

  add(events: readonly LabEvent[]): void {
    this.gathered = this.gathered.concat(events);
    this.cancel ??= this.time.after(GATHER_MS, () => this.flush());
  }

  flush(): void {
    this.cancel?.();
    this.cancel = undefined;
    for (const event of this.gathered.splice(0).sort(byTime)) this.take(event);
  }
}
