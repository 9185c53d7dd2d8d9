// The primary that a secondary under test copies from. A check changes its zone, and how it behaves.

import type { Endpoint } from "../../../dns/address";
import { type Message, message, Rcode } from "../../../dns/message";
import { isNewerSerial } from "../../../dns/serial";
import { AXFR, IXFR, SOA } from "../../../dns/types";
import { CODECS } from "../../../formats/messages/codec";
import { framed } from "../client";
import { Conversation } from "../conversation";
import { type Hearing, Peer } from "../peer";
import type { Session } from "../session";
import { Verdict } from "../stage";
import type { Stream } from "../stream";
import type { ZoneData } from "../zone-data";

/** `cut` closes a transfer half-way, `misnumbered` skips an index, `refusing` gives only the serial, and `down` nothing. */
export type Conduct = "sound" | "cut" | "misnumbered" | "refusing" | "down";

const RECORDS_PER_MESSAGE = 4;

export class Primary extends Peer {
  conduct: Conduct = "sound";
  /** How often it has been asked anything, and how often for the whole zone. */
  contacts = 0;
  transfers = 0;
  /** The first thing that the program did wrong in a dialogue. */
  complaint: Verdict | undefined;

  constructor(
    session: Session,
    hearing: Hearing,
    private data: ZoneData,
  ) {
    super(session, "the primary", hearing);
    this.publish(data);
    this.behave = ({ question, reply, send }) => {
      this.contacts++;
      if (this.conduct === "down") send({ ...refusal(reply), rcode: Rcode.SERVFAIL });
      else if (question.type === AXFR.code) send({ ...refusal(reply), rcode: Rcode.NOTIMP });
      // Over UDP, the SOA alone tells an IXFR client to come back over TCP (RFC 1995 §2).
      else send(question.type === IXFR.code ? { ...reply, answers: [this.data.zone.soa], authorities: [] } : reply);
    };
  }

  publish(data: ZoneData): void {
    this.data = data;
    this.zones = [data.zone];
  }

  open(local: Endpoint): Promise<void> {
    return this.session.isDns ? this.listen(local) : this.accept(local, (stream) => this.dialogue(stream));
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
    if (!question.name.equals(zone.origin)) write({ ...refusal(head), rcode: Rcode.NOTAUTH });
    else if (this.conduct === "down" || (this.conduct === "refusing" && !isCurrent)) write(refusal(head));
    else if (isCurrent) write({ answers: [zone.soa] });
    else {
      const records =
        this.conduct === "cut" ? [zone.soa, ...zone.records.slice(0, -2)] : [zone.soa, ...zone.records, zone.soa];
      for (let at = 0; at < records.length; at += RECORDS_PER_MESSAGE)
        write({ answers: records.slice(at, at + RECORDS_PER_MESSAGE) });
      if (this.conduct === "cut") stream.close();
    }
    this.session.wake();
    return true;
  }

  private async dialogue(stream: Stream): Promise<void> {
    const [{ zone, lines }, { conduct }] = [this.data, this];
    const talk = new Conversation(this.session, stream);
    let wanted = false;
    try {
      if (conduct === "down") return;
      const origin = String(zone.origin);
      await talk.expect(`the zone's name, ${origin}`, (line) =>
        [origin, origin.slice(0, -1)].includes(line.toLowerCase()),
      );
      wanted = conduct === "refusing";
      if (wanted) return talk.say("DENIED");
      talk.say(String(zone.serial));
      wanted = /^ok$/i.test(await talk.expect("ok, or NOZT", (line) => /^(?:ok|NOZT)$/i.test(line)));
      if (!wanted) return;
      talk.say(String(lines.length));
      await talk.expect(`the number of entries back, ${lines.length}`, (line) => line === String(lines.length));
      for (const [i, entry] of lines.entries()) {
        const breaks = i === lines.length - 2;
        if (breaks && conduct === "cut") return;
        // One entry is left out, and the rest carry on as if all were well.
        if (breaks && conduct === "misnumbered") continue;
        talk.say(`${i + 1},${entry}`);
        await talk.expect(
          `the entry's index back, ${i + 1}`,
          (line) => line === String(i + 1) || conduct === "misnumbered",
        );
      }
      talk.say("ZTDONE");
    } catch (error) {
      if (!(error instanceof Verdict)) throw error;
      if (conduct === "sound" && !this.session.ending) this.complaint ??= error;
    } finally {
      this.contacts++;
      if (wanted) this.transfers++;
      this.session.wake();
    }
  }
}

const refusal = (reply: Message): Message => ({
  ...reply,
  authoritative: false,
  rcode: Rcode.REFUSED,
  answers: [],
  authorities: [],
  additionals: [],
});
