// Merged logs as `up --plain` and `logs` print them: each line as its file has it, after its server's name.

import { printable } from "../../dns/bytes";
import { formatStamp, type LogEntry, type LogType } from "../../formats/logs/log-line";
import { EventSorter } from "../../lab/trace/event-sorter";
import type { LabEvent } from "../../lab/trace/history";
import { systemTime } from "../../node/time";
import { detailLines, logEntry } from "../../server/log-entry";
import { LOG_COLOURS } from "../../ui/styles";
import { paint } from "../output";

export class LogView {
  private readonly width: number;
  readonly events = new EventSorter(systemTime, (event) => this.event(event));

  constructor(
    servers: readonly string[],
    private readonly write: (line: string) => void,
    private readonly options: {
      readonly wanted?: (server: string, type: LogType) => boolean;
      readonly details?: boolean;
    } = {},
  ) {
    this.width = servers.reduce((most, name) => Math.max(most, name.length), 0);
  }

  entry(server: string, { at, type, address, data }: LogEntry): void {
    if (this.options.wanted?.(server, type) === false) return;
    this.write(
      `${printable(server).padEnd(this.width)} ${paint("dim", formatStamp(at))} ${paint(LOG_COLOURS[type], type)} ${printable(`${address} ${data}`)}`,
    );
  }

  private event(event: LabEvent): void {
    const entry = logEntry(event);
    if (entry) this.entry(event.server, entry);
    if (this.options.details)
      for (const line of detailLines(event))
        this.write(`${event.server.padEnd(this.width)}     ${paint("dim", printable(line))}`);
  }
}
