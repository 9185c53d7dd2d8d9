// The primary that a secondary under test copies from. A check changes its zone, and how it behaves.

import type { Endpoint } from "../../dns/address";
import { type Message, message, Rcode } from "../../dns/message";
import { isNewerSerial } from "../../dns/serial";
import { AXFR, IXFR, SOA } from "../../dns/types";
import { CODECS } from "../../formats/messages/codec";
import { framed } from "../client";
import { type Dialect, Dialogue } from "../dialogue";
import { emptyReply, Peer, type QueryLog } from "../peer";
import type { Session } from "../session";
import { Verdict } from "../stage";
import type { Stream } from "../stream";
import type { ZoneData } from "../zone-data";

/** `cut` closes a transfer half-way, `misnumbered` skips an index, `refusing` gives only the serial, and `down` nothing. */
export type Behaviour = "sound" | "cut" | "misnumbered" | "refusing" | "down";

const RECORDS_PER_MESSAGE = 4;
/** Many programs take one read for one entry. */
const BETWEEN_ENTRIES_MS = 15;

export class Primary extends Peer {
  behaviour: Behaviour = "sound";
  /** How often it has been asked anything, and how often for the whole zone. */
  contacts = 0;
  transfers = 0;
  /** The first thing that the program did wrong in a dialogue. */
  violation: Verdict | undefined;
  /** Known once the program has answered the first number of a dialogue. */
  dialect: Dialect | undefined;
  /** Between an entry's number and its text, in the statement's dialogue. */
  separator = " ";

  constructor(
    session: Session,
    queryLog: QueryLog,
    private data: ZoneData,
  ) {
    super(session, "the primary", queryLog);
    this.publish(data);
    this.behave = ({ question, reply, send }) => {
      this.contacts++;
      if (this.behaviour === "down") send(emptyReply(reply, Rcode.SERVFAIL));
      else if (question.type === AXFR.code) send(emptyReply(reply, Rcode.NOTIMP));
      // Over UDP, the SOA alone tells an IXFR client to come back over TCP (RFC 1995 §2).
      else send(question.type === IXFR.code ? { ...reply, answers: [this.data.zone.soa], authorities: [] } : reply);
    };
  }

  publish(data: ZoneData): void {
    this.data = data;
    this.zones = [data.zone];
  }

  /** In the course's statement, a secondary checks the serial with an ordinary query. */
  async open(local: Endpoint): Promise<void> {
    await this.listen(local);
    if (!this.session.isDns) await this.accept(local, (stream) => this.serveDialogue(stream));
  }

  protected override transfer(query: Message, stream: Stream): boolean {
    const { zone } = this.data;
    const [question] = query.questions;
    if (question?.type !== AXFR.code && question?.type !== IXFR.code) return false;
    const head = message({ id: query.id, response: true, authoritative: true, questions: query.questions });
    const write = (parts: Partial<Message>): void =>
      stream.write(framed(CODECS.dns.encode({ ...head, ...parts }).bytes));
    const held = query.authorities.find(({ type, data }) => type === SOA.code && data !== "");
    const isCurrent = held !== undefined && !isNewerSerial(zone.serial, SOA.read(held.data).serial);
    this.contacts++;
    if (!isCurrent) this.transfers++;
    if (!question.name.equals(zone.origin)) write(emptyReply(head, Rcode.NOTAUTH));
    else if (this.behaviour === "down" || (this.behaviour === "refusing" && !isCurrent))
      write(emptyReply(head, Rcode.REFUSED));
    else if (isCurrent) write({ answers: [zone.soa] });
    else {
      const records =
        this.behaviour === "cut" ? [zone.soa, ...zone.records.slice(0, -2)] : [zone.soa, ...zone.records, zone.soa];
      for (let at = 0; at < records.length; at += RECORDS_PER_MESSAGE)
        write({ answers: records.slice(at, at + RECORDS_PER_MESSAGE) });
      if (this.behaviour === "cut") stream.close();
    }
    this.session.wake();
    return true;
  }

  /** The report's primary says its serial first, and the statement's its count. The first version has one number for both. */
  private async serveDialogue(stream: Stream): Promise<void> {
    const [{ zone, lines }, { behaviour }] = [this.data, this];
    const dialogue = new Dialogue(this.session, stream);
    const count = String(lines.length);
    const { starts } = this.session;
    let wanted = false;
    try {
      if (behaviour === "down") return;
      const origin = String(zone.origin);
      await dialogue.expect(`the zone's name, ${origin}`, (line) =>
        [origin, origin.slice(0, -1)].includes(line.toLowerCase()),
      );
      dialogue.framing = dialogue.heardFraming;
      wanted = behaviour === "refusing";
      if (wanted) return this.dialect === "report" ? dialogue.say("DENIED") : undefined;
      dialogue.say(this.dialect === "statement" ? count : String(zone.serial));
      const expected = { report: "ok, or NOZT", statement: `the number of entries back, ${count}` };
      const dialectOf = (line: string): Dialect | undefined =>
        /^(?:ok|NOZT)$/i.test(line) ? "report" : line === count ? "statement" : undefined;
      const said = await dialogue.expect(
        this.dialect ? expected[this.dialect] : `${expected.statement}; or, after a serial, ${expected.report}`,
        (line) => dialectOf(line) !== undefined && dialectOf(line) === (this.dialect ?? dialectOf(line)),
      );
      this.dialect = dialectOf(said);
      wanted = !/^NOZT$/i.test(said);
      if (wanted) await this.sendEntries(dialogue, lines, behaviour);
    } catch (error) {
      if (!(error instanceof Verdict)) throw error;
      // A program that is stopped for the next stage breaks its dialogue off.
      if (behaviour === "sound" && !this.session.ending && starts === this.session.starts) this.violation ??= error;
    } finally {
      this.contacts++;
      if (wanted) this.transfers++;
      this.session.wake();
    }
  }

  private async sendEntries(dialogue: Dialogue, lines: readonly string[], behaviour: Behaviour): Promise<void> {
    const isReport = this.dialect === "report";
    if (isReport) {
      dialogue.say(String(lines.length));
      await dialogue.expect(`the number of entries back, ${lines.length}`, (line) => line === String(lines.length));
    }
    for (const [i, entry] of lines.entries()) {
      const breaks = i === lines.length - 2;
      if (breaks && behaviour === "cut") return;
      // One entry is left out, and the rest carry on as if all were well.
      if (breaks && behaviour === "misnumbered") continue;
      const isIndex = (line: string): boolean => line === String(i + 1) || behaviour === "misnumbered";
      // A line end does no harm to a program that takes each read for an entry, and others need it.
      dialogue.say(
        `${i + 1}${isReport ? "," : this.separator}${entry}`,
        !isReport && dialogue.framing === "bare" ? "line" : undefined,
      );
      if (isReport) await dialogue.expect(`the entry's index back, ${i + 1}`, isIndex);
      else await this.session.sleep(BETWEEN_ENTRIES_MS);
    }
    if (isReport) dialogue.say("ZTDONE");
  }
}
