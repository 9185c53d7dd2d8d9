// A zone that changes from version to version, its primary, and the ways to watch a secondary follow it.

import { formatAddress, LOCALHOST } from "../../dns/address";
import { attempt, FormatError } from "../../dns/bytes";
import type { Question } from "../../dns/message";
import { A } from "../../dns/types";
import { CODECS } from "../../formats/messages/codec";
import { expectFromZone } from "../authority/expect";
import { type ClientSocket, makeQuery, openSocket } from "../client";
import type { Placeholders } from "../host";
import { emptyRoot, QueryLog } from "../peer";
import { inSeconds, type Session } from "../session";
import { during, type Fixture, fail } from "../stage";
import { makeZone, questionFor, type Row, soaRow, type Timers, type ZoneData } from "../zone-data";
import { Primary } from "./primary";

/** The timers are as short as real servers can be set to follow. */
export const REFRESH_SECONDS = 1;
const TIMEOUTS_PER_STEP = 5;
const POLL_MS = 100;
/** After a space, which is tried first; and a space again, so that a failure is shown with the plainest. */
const SEPARATORS = [",", ";", ":", "-", " "];
/** Long enough for a secondary to put a zone that it has received into service. */
const INSTALL_MS = 400;

export interface Version extends ZoneData {
  /** A name that only this version has. */
  readonly own: string;
}

export class SecondaryFixture implements Fixture {
  readonly origin: string;
  readonly sample: Question;
  readonly second: Question;
  readonly primary: Primary;
  values: Placeholders = {};
  /** The version that the secondary should be serving. */
  current: Version;
  private readonly queryLog: QueryLog;
  private readonly host: string;
  private readonly separators = [...SEPARATORS];
  private socket: ClientSocket | undefined;

  constructor(readonly session: Session) {
    this.origin = `${session.label()}.example.`;
    this.host = `${session.label()}.${this.origin}`;
    this.sample = questionFor(this.host);
    this.second = questionFor(`${session.numberedLabel()}.${this.origin}`);
    // The serial follows the time, so that a copy which an earlier run left on the disk is older. In the course's
    // protocols it is the number of entries, so that the dialogue can begin before it is known which one it is.
    const serial = session.isDns ? Math.floor(session.clock.now() / 1000) % 2 ** 31 : this.version({}).lines.length;
    this.current = this.version({ serial });
    this.queryLog = new QueryLog(session);
    this.primary = new Primary(session, this.queryLog, this.current);
  }

  static async prepare(session: Session): Promise<SecondaryFixture> {
    const fixture = new SecondaryFixture(session);
    const local = { address: LOCALHOST, port: await session.host.freePort() };
    await fixture.primary.open(local);
    const [{ origin }, primary] = [fixture, formatAddress(local)];
    fixture.values = {
      origin,
      primary,
      config: session.config([`${origin} SP ${primary}`, ...(await emptyRoot(session))], origin),
    };
    return fixture;
  }

  /** The zone with another address for the sample name, which comes early, and a name of its own, which comes last. */
  version(timers: Timers): Version {
    const { session, origin, host } = this;
    const own = `${session.label()}.${origin}`;
    const rows: Row[] = [
      soaRow(origin, `ns1.${origin}`, { refresh: REFRESH_SECONDS, retry: REFRESH_SECONDS, expire: 600, ...timers }),
      [host, "A", session.address(), 1200],
      [origin, "NS", `ns1.${origin}`],
      [`ns1.${origin}`, "A", "127.53.0.1"],
      [String(this.second.name), "A", session.address()],
      [origin, "MX", `10 ${host}`],
      [`www.${origin}`, "CNAME", host],
      ...[1, 2, 3].map((): Row => [`pool.${origin}`, "A", session.address(), 900]),
      [own, "A", session.address()],
    ];
    return { ...makeZone(origin, rows, session.isDns), own };
  }

  /** A version whose serial is `step` further round the circle of RFC 1982. */
  later(step: number, timers: Timers = {}): Version {
    return this.version({ serial: (this.current.zone.serial + step) >>> 0, ...timers });
  }

  /** The statement leaves the separator to each group, and a secondary does not show its own. So each is tried. */
  async adapts(isUp: boolean): Promise<boolean> {
    const { session, primary, separators } = this;
    if (session.isDns || separators.length === 0) return false;
    await session.until(INSTALL_MS, () => primary.dialect);
    if (primary.dialect !== "statement") return false;
    if (isUp) await this.within(session.timeoutMs, () => this.serves(this.current)).catch(() => {});
    const fits = isUp && !session.ending && (await this.serves(this.current));
    if (fits) separators.length = 0;
    else primary.separator = separators.shift() ?? " ";
    return !fits;
  }

  beginStage(): void {
    this.primary.behaviour = "sound";
    this.primary.violation = undefined;
    this.primary.publish(this.current);
  }

  /** Waits until the secondary has the primary's version. */
  async settle(): Promise<void> {
    const { session, primary, current } = this;
    const isServed = await this.within(session.timeoutMs, () => this.serves(current));
    // A copy on its disk may be of any version that an earlier stage offered.
    const mayBeAhead = session.isDns || primary.dialect !== undefined;
    await this.update(
      isServed || !mayBeAhead ? current : this.later(10),
      "the secondary does not serve the primary's zone",
    );
  }

  /** Publishes a version, and waits until the secondary serves it. */
  async update(version: Version, problem: string): Promise<void> {
    const { primary } = this;
    const [contacts, transfers] = [primary.contacts, primary.transfers];
    primary.publish(version);
    this.current = version;
    if (await this.within(this.stepMs, () => this.serves(version))) return;
    const seen =
      primary.transfers > transfers
        ? "it asked for the zone and got it, so the copy is lost or misread"
        : primary.contacts > contacts
          ? "it asked the primary, but not for the zone"
          : `it has not asked the primary at ${this.values.primary} in that time`;
    await during(`${problem} after ${inSeconds(this.stepMs)} (${seen})`, this.expectServed(version));
  }

  /** Waits for the secondary's next visit to the primary, and until it has acted on it. */
  async visit(kind: "contacts" | "transfers", problem: string): Promise<void> {
    const before = this.primary[kind];
    if (!(await this.within(this.stepMs, async () => this.primary[kind] > before)))
      fail(`in ${inSeconds(this.stepMs)}, ${problem}`);
    await this.session.sleep(INSTALL_MS);
  }

  async expectServed({ zone, own }: Version): Promise<void> {
    for (const name of [this.host, own]) await expectFromZone({ session: this.session, zone }, name);
  }

  /** True where the sample name gets this version's address, however the rest of the reply looks. */
  async serves({ zone }: Version): Promise<boolean> {
    const { session, sample } = this;
    this.socket ??= await openSocket(session);
    const query = makeQuery(session, sample);
    this.socket.clear();
    this.socket.send(query.sent);
    const { bytes = "" } = (await this.socket.reply(session.timeoutMs)) ?? {};
    const reply = attempt(() => CODECS[session.protocol].decode(bytes));
    const [right] = zone.get(sample.name, A.code) ?? [];
    return !(reply instanceof FormatError) && reply.answers.some(({ data }) => data === right?.data);
  }

  /** Looks again and again. It fails at once where the secondary has said something wrong to the primary. */
  async within(ms: number, look: () => Promise<boolean>): Promise<boolean> {
    const { session } = this;
    for (const deadline = session.clock.now() + ms; ; await session.sleep(POLL_MS)) {
      this.expectWellFormedQueries();
      if (await look()) return true;
      if (session.ending !== undefined || session.clock.now() >= deadline) return false;
    }
  }

  expectWellFormedQueries(): void {
    if (this.primary.violation) throw this.primary.violation;
    this.queryLog.expectWellFormed(0);
  }

  get stepMs(): number {
    return TIMEOUTS_PER_STEP * this.session.timeoutMs;
  }
}
