import { byTime, type LabEvent } from "./history";

const GATHER_MS = 40;

/** Servers report a moment apart. Waiting a little lets their events be passed on in the order in which they happened. */
export class EventSorter {
  private gathered: LabEvent[] = [];
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly take: (event: LabEvent) => void) {}

  add(events: readonly LabEvent[]): void {
    this.gathered = this.gathered.concat(events);
    this.timer ??= setTimeout(() => this.flush(), GATHER_MS);
  }

  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const event of this.gathered.splice(0).sort(byTime)) this.take(event);
  }
}
