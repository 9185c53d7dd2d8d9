// The primary that a secondary under test copies from. A check changes its zone, and how it behaves.

import type { Endpoint } from "../../dns/address";
import { type Message, message, Rcode } from "../../dns/message";
import { isNewerSerial } from "../../dns/serial";
import { AXFR, IXFR, SOA } from "../../dns/types";
import { CODECS } from "../../formats/messages/codec";
import { framed } from "../client";
import { Dialogue } from "../dialogue";
import { emptyReply, Peer, type QueryLog } from "../peer";
import type { Session } from "../session";
import { Verdict } from "../stage";
import type { Stream } from "../stream";
import type { ZoneData } from "../zone-data";

/** `cut` closes a transfer half-way, `misnumbered` skips an index, `refusing` gives only the serial, and `down` nothing. */
export type Behaviour = "sound" | "cut" | "misnumbered" | "refusing" | "down";

const RECORDS_PER_MESSAGE = 4;

export class Primary extends Peer {
  behaviour: Behaviour = "sound";
  /** How often it has been asked anything, and how often for the whole zone. */
  contacts = 0;
  transfers = 0;
  /** The first thing that the program did wrong in a dialogue. */
  violation: Verdict | undefined;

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

  open(local: Endpoint): Promise<void> {
    return this.session.isDns ? this.listen(local) : this.accept(local, (stream) => this.serveDialogue(stream));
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

  private async serveDialogue(stream: Stream): Promise<void> {
    const [{ zone, lines }, { behaviour }] = [this.data, this];
    const dialogue = new Dialogue(this.session, stream);
    let wanted = false;
    try {
      if (behaviour === "down") return;
      const origin = String(zone.origin);
      await dialogue.expect(`the zone's name, ${origin}`, (line) =>
        [origin, origin.slice(0, -1)].includes(line.toLowerCase()),
      );
      wanted = behaviour === "refusing";
      if (wanted) return dialogue.say("DENIED");
      dialogue.say(String(zone.serial));
      wanted = /^ok$/i.test(await dialogue.expect("ok, or NOZT", (line) => /^(?:ok|NOZT)$/i.test(line)));
      if (!wanted) return;
      dialogue.say(String(lines.length));
      await dialogue.expect(`the number of entries back, ${lines.length}`, (line) => line === String(lines.length));
      for (const [i, entry] of lines.entries()) {
        const breaks = i === lines.length - 2;
        if (breaks && behaviour === "cut") return;
        // One entry is left out, and the rest carry on as if all were well.
        if (breaks && behaviour === "misnumbered") continue;
        dialogue.say(`${i + 1},${entry}`);
        await dialogue.expect(
          `the entry's index back, ${i + 1}`,
          (line) => line === String(i + 1) || behaviour === "misnumbered",
        );
      }
      dialogue.say("ZTDONE");
    } catch (error) {
      if (!(error instanceof Verdict)) throw error;
      if (behaviour === "sound" && !this.session.ending) this.violation ??= error;
    } finally {
      this.contacts++;
      if (wanted) this.transfers++;
      this.session.wake();
    }
  }
}
