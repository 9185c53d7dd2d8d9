// The DNS in which a resolver is tested. Each check has top-level domains of its own, so that it starts from the root
// whatever the resolver has cached.

import { formatAddress } from "../../dns/address";
import type { Question } from "../../dns/message";
import type { RRset } from "../../dns/record";
import { UserError } from "../../formats/problems";
import type { UdpSocket } from "../../runtime/sockets";
import { explain } from "../../runtime/system-error";
import type { Cause } from "../causes";
import { hierarchyAddresses, type Placeholders, REAL_ROOTS } from "../host";
import { Lookups, recordsIn } from "../lookups";
import { honest, Peer } from "../peer";
import type { Session } from "../session";
import type { Fixture } from "../stage";
import { makeZone, questionFor, type Row, soaRow, type Timers } from "../zone-data";

/** Those after NS-B come in pairs, for checks in which one of two misbehaves and a resolver may hold that against it. */
const SERVERS = ["ROOT", "TLD", "NS-A", "NS-B", "NS-C", "NS-D", "NS-E", "NS-F", "NS-G", "NS-H"] as const;
export type ServerName = (typeof SERVERS)[number];

const [DNS_PORT, COURSE_PORT] = [53, 5300];
const ROOT_HOST = "a.root-servers.";

interface Held {
  readonly servers: readonly ServerName[];
  rows: readonly Row[];
}

export class ResolverFixture implements Fixture {
  readonly lookups: Lookups;
  readonly sample: Question;
  readonly second: Question;
  values: Placeholders = {};
  private readonly peers: Readonly<Record<ServerName, Peer>>;
  private readonly borrowed: UdpSocket[] = [];
  private readonly zones = new Map<string, Held>();

  constructor(readonly session: Session) {
    this.lookups = new Lookups(session);
    this.peers = Object.fromEntries(
      SERVERS.map((name) => [name, new Peer(session, name, this.lookups.queryLog)]),
    ) as Record<ServerName, Peer>;
    this.zones.set(".", { servers: ["ROOT"], rows: [] });
    this.add(".", soaRow(".", ROOT_HOST), [".", "NS", ROOT_HOST], [ROOT_HOST, "A", this.addressOf("ROOT")]);
    const origin = this.domain();
    [this.sample, this.second] = [this.host(origin), this.host(origin, undefined, session.numberedLabel())];
  }

  static async prepare(session: Session): Promise<ResolverFixture> {
    const fixture = new ResolverFixture(session);
    const { isDns, host } = session;
    const port = host.isPrivate ? (isDns ? DNS_PORT : COURSE_PORT) : await host.freePort();
    try {
      await fixture.listen(port);
    } catch (error) {
      const addresses = hierarchyAddresses(host.isPrivate);
      throw new UserError(
        `the tester's servers cannot listen on ${addresses[0]} to ${addresses.at(-1)}: ${explain(error)}; on macOS, add each with: sudo ifconfig lo0 alias ADDRESS`,
      );
    }
    const root = fixture.addressOf("ROOT");
    const roots = isDns
      ? session.write("root.hints", [`. 3600000 IN NS ${ROOT_HOST}`, `${ROOT_HOST} 3600000 IN A ${root}`])
      : session.write("roots.txt", [formatAddress({ address: root, port })]);
    fixture.values = { root, roots, "peer-port": String(port), config: session.config([`root ST ${roots}`]) };
    return fixture;
  }

  /** The course fixes no port for an address that has none, so its servers also take the other usual ones. */
  async started(): Promise<void> {
    const { isDns, host } = this.session;
    // A port that is taken, by the program or by an earlier call, is one that is not needed.
    for (const port of isDns ? [] : [host.listen.port, ...(host.isPrivate ? [DNS_PORT] : [])])
      await this.listen(port, this.borrowed).catch(() => {});
  }

  /** The program must find its own port free again, on every address. */
  stopped(): Promise<unknown> {
    return Promise.all(this.borrowed.splice(0).map((socket) => socket.close()));
  }

  /** A program that ends at once may have tried to bind 0.0.0.0, at a port that the tester's servers have. */
  async adapts(isUp: boolean): Promise<boolean> {
    const { ending, host } = this.session;
    return !isUp && ending !== undefined && ((await host.separateNetworks?.()) ?? false);
  }

  expectWellFormedQueries(): void {
    this.lookups.queryLog.expectWellFormed(0);
  }

  endCheck(): string[] {
    for (const peer of Object.values(this.peers)) peer.behave = honest;
    return this.lookups.observed();
  }

  peer(name: ServerName): Peer {
    return this.peers[name];
  }

  addressOf(name: ServerName): string {
    return hierarchyAddresses(this.session.host.isPrivate)[SERVERS.indexOf(name)] ?? "";
  }

  /** A new domain under a new top-level domain. */
  domain(servers: readonly ServerName[] = ["NS-A"], timers?: Timers): string {
    return this.delegate(this.delegate(".", ["TLD"]), servers, { timers });
  }

  /** A new child of `parent`. With `hosts`, its servers have those names, and the parent has no glue for them. */
  delegate(
    parent: string,
    servers: readonly ServerName[],
    {
      hosts,
      timers,
      label = this.session.label(),
    }: { hosts?: readonly string[]; timers?: Timers | undefined; label?: string } = {},
  ): string {
    const origin = `${label}.${parent === "." ? "" : parent}`;
    const names = hosts ?? servers.map((_, i) => `ns${i + 1}.${origin}`);
    const rows = [
      ...names.map((name): Row => [origin, "NS", name]),
      ...(hosts ? [] : servers.map((server, i): Row => [names[i] ?? "", "A", this.addressOf(server)])),
    ];
    this.zones.set(origin, { servers, rows: [] });
    this.add(origin, soaRow(origin, names[0] ?? "", timers), ...rows);
    this.add(parent, ...rows);
    return origin;
  }

  /** A new name with an address, and the question for it. */
  host(origin: string, ttl = 1800, label = this.session.label()): Question {
    const name = `${label}.${origin}`;
    this.add(origin, [name, "A", this.session.address(), ttl]);
    return questionFor(name);
  }

  /** Adds records to a zone, in place of any that it has of the same name and type. */
  add(origin: string, ...rows: Row[]): void {
    const held = this.zones.get(origin);
    if (!held) throw new Error(`there is no zone ${origin}`);
    held.rows = [
      ...held.rows.filter(([owner, type]) => !rows.some((row) => row[0] === owner && row[1] === type)),
      ...rows,
    ];
    const { zone } = makeZone(origin, held.rows, this.session.isDns);
    for (const peer of held.servers.map((name) => this.peers[name]))
      peer.zones = [...peer.zones.filter((other) => !other.origin.equals(zone.origin)), zone];
  }

  /** The true records for these questions. */
  records(...questions: Question[]): RRset {
    return recordsIn(
      Object.values(this.peers).flatMap(({ zones }) => zones),
      ...questions,
    );
  }

  /** Asks, and fails unless the true records come back. */
  resolves(question: Question, whyNot?: Cause): ReturnType<Lookups["expect"]> {
    return this.lookups.expect(question, this.records(question), whyNot);
  }

  private async listen(port: number, opened: UdpSocket[] = []): Promise<void> {
    for (const name of SERVERS) opened.push(await this.peers[name].listen({ address: this.addressOf(name), port }));
    if (this.session.host.isPrivate && port === DNS_PORT)
      for (const address of REAL_ROOTS) opened.push(await this.peers.ROOT.listen({ address, port }));
  }
}
