// The course's zone transfer, from both sides. One message a line:
//
//   secondary      primary
//   zone.     ->
//             <-   serial, or DENIED
//   ok, or NOZT
//             <-   N
//   N         ->
//             <-   1,entry
//   1         ->   ...and so on, up to N
//             <-   ZTDONE

import { excerpt } from "../dns/bytes";
import { LIMITS } from "../dns/limits";
import type { Name } from "../dns/name";
import { isNewerSerial } from "../dns/serial";
import { Problems } from "../formats/problems";
import { DatabaseReader } from "../formats/zones/database";
import { parseDomain } from "../formats/zones/database-names";
import { databaseEntries } from "../formats/zones/zone-writer";
import type { Connection } from "../runtime/connection";
import {
  type Fetched,
  type Offer,
  rejectErrors,
  SAMPLE_ENTRIES,
  TransferError,
  type TransferReporter,
} from "./transfer";

export class Dialogue {
  constructor(
    private readonly connection: Connection,
    private readonly report: TransferReporter,
    private readonly timeoutMs: number,
  ) {}

  /** The primary's side. `breakAt` is a fault: that entry is sent with a wrong index. */
  async give(offer: Offer, breakAt?: number): Promise<void> {
    const origin = parseDomain(await this.hear());
    const { task } = this.report;
    task.about = origin;
    const zone = offer(origin, this.connection.peer);
    if (typeof zone === "string") {
      await this.say("DENIED");
      throw new TransferError(`DENIED: ${zone}`);
    }
    await this.say(String(zone.serial));
    if ((await this.expect("ok", "NOZT")) === "NOZT") {
      task.notice("zone-current", `${origin} serial=${zone.serial} at ${this.connection.peer.address}`);
      return;
    }
    task.notice("transfer-start", `${origin} to ${this.connection.peer.address}`);
    const entries = zone.entries ?? databaseEntries(zone);
    await this.say(String(entries.length));
    await this.expect(String(entries.length));
    for (let index = 1; index <= entries.length; index++) {
      await this.say(`${index === breakAt ? index + 1 : index},${entries.at(index - 1)}`);
      await this.expect(String(index));
    }
    await this.say("ZTDONE");
    this.report.done(zone, entries.length);
  }

  /** The secondary's side. `held` is the serial of the copy that it has. */
  async take(origin: Name, held: number | undefined): Promise<Fetched> {
    await this.say(String(origin));
    const serial = await this.hearNumber("a serial", 0xffffffff);
    if (held !== undefined && !isNewerSerial(serial, held)) {
      await this.say("NOZT");
      return { kind: "current", serial };
    }
    this.report.task.notice("transfer-start", `${origin} from ${this.connection.peer.address}`);
    await this.say("ok");
    const count = await this.hearNumber("a number of entries", LIMITS.zoneRecords);
    await this.say(String(count));

    const problems = new Problems();
    const reader = new DatabaseReader({ path: "transfer", problems, origin });
    const sample: string[] = [];
    for (let index = 1, size = 0; index <= count; index++) {
      const line = await this.hear();
      const [, number, entry = ""] = /^(\d+)\s*,(.*)$/s.exec(line) ?? [];
      if (Number(number) !== index) throw new TransferError(`expected entry ${index}, but got "${excerpt(line)}"`);
      size += line.length;
      if (size > LIMITS.fileBytes) throw new TransferError(`the zone has more than ${LIMITS.fileBytes} bytes`);
      reader.add(entry, index);
      rejectErrors(problems);
      if (index <= SAMPLE_ENTRIES) sample.push(entry);
      await this.say(String(index));
    }
    await this.expect("ZTDONE");

    const zone = reader.finish();
    rejectErrors(problems);
    if (zone?.serial !== serial)
      throw new TransferError(`the primary announced serial ${serial}, but the zone has ${zone?.serial}`);
    return { kind: "new", zone, entries: count, sample };
  }

  private say(line: string): Promise<void> {
    this.report.line("sent", line, this.connection);
    return this.connection.writeLine(line);
  }

  private async hear(): Promise<string> {
    const line = await this.connection.readLine(this.timeoutMs);
    this.report.line("received", line, this.connection);
    // A final `\ ` is an escaped space, and belongs to the entry.
    return line.endsWith("\\ ") ? line.trimStart() : line.trim();
  }

  private async hearNumber(what: string, most: number): Promise<number> {
    const line = await this.hear();
    if (line.toUpperCase() === "DENIED")
      throw new TransferError("DENIED: the primary has no such zone, or no SS line for this server");
    if (!/^\d+$/.test(line) || Number(line) > most)
      throw new TransferError(`expected ${what} up to ${most}, but got "${excerpt(line)}"`);
    return Number(line);
  }

  private async expect(...allowed: string[]): Promise<string> {
    const line = await this.hear();
    const found = allowed.find((word) => word.toUpperCase() === line.toUpperCase());
    if (found === undefined) throw new TransferError(`expected ${allowed.join(" or ")}, but got "${excerpt(line)}"`);
    return found;
  }
}
