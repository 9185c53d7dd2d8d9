// What makes a response hard to forge: a random id, port and letter case (RFC 5452), and cookies (RFC 7873).

import type { Bytes } from "../dns/bytes";
import { EDNS_COOKIE, type Edns, type Message } from "../dns/message";
import { Name } from "../dns/name";
import { type Switches, USUAL_SWITCHES } from "../formats/configs/switches";
import type { Transport } from "./events";
import { type Random, randomBytes } from "./random";
import type { Peer } from "./routes";

export const CLIENT_COOKIE_BYTES = 8;
const MOST_SERVERS = 10_000;

export const cookieOf = ({ edns }: Message): Bytes | undefined =>
  edns?.options.find(({ code }) => code === EDNS_COOKIE)?.data;

export const withOption = (message: Message, option: Edns["options"][number]): Message =>
  message.edns ? { ...message, edns: { ...message.edns, options: [...message.edns.options, option] } } : message;

/** How one server makes up its queries, as its switches say. */
export class Hardening {
  switches: Pick<Switches, "ids" | "ports" | "case" | "cookies"> = USUAL_SWITCHES;
  private lastId = 0;
  /** For each server, the cookie made for it, followed by its own once it has given one. */
  private readonly cookies = new Map<string, Bytes>();

  constructor(private readonly random: Random) {}

  /** The query as it is sent. Only UDP can be forged from afar, so only there are case and cookies of use. */
  prepare(query: Message, server: Peer, transport: Transport): Message {
    const { ids, cookies } = this.switches;
    this.lastId = ids === "sequential" ? (this.lastId + 1) & 0xffff : this.random(0x10000);
    let prepared = { ...query, id: this.lastId };
    if (server.protocol !== "dns" || transport !== "udp") return prepared;
    if (this.switches.case === "random")
      prepared.questions = query.questions.map((asked) => ({ ...asked, name: inRandomCase(asked.name, this.random) }));
    if (cookies === "on") {
      if (this.cookies.size >= MOST_SERVERS) this.cookies.clear();
      const data = this.cookies.get(server.address) ?? randomBytes(this.random, CLIENT_COOKIE_BYTES);
      this.cookies.set(server.address, data);
      prepared = withOption(prepared, { code: EDNS_COOKIE, data });
    }
    return prepared;
  }

  /** Why a response that has the right port, id and question is still not believed. */
  suspicion(query: Message, response: Message, server: Peer): string | undefined {
    const [[asked], [echoed]] = [query.questions, response.questions];
    if (
      this.switches.case === "random" &&
      server.protocol === "dns" &&
      asked &&
      echoed &&
      asked.name.wire !== echoed.name.wire
    )
      return `it spells the name ${echoed.name}, and the query had ${asked.name} (case=random)`;
    const [sent, received] = [cookieOf(query), cookieOf(response)];
    if (sent === undefined) return undefined;
    if (received === undefined)
      return sent.length > CLIENT_COOKIE_BYTES
        ? "it has no cookie, and that server has given one before (cookies=on)"
        : undefined;
    if (received.length < 16 || received.length > 40 || !received.startsWith(sent.slice(0, CLIENT_COOKIE_BYTES)))
      return "it does not have the query's cookie (cookies=on)";
    this.cookies.set(server.address, received);
    return undefined;
  }

  /** Over TCP a server has shown that the response is its own, so what is known of its cookies is out of date. */
  forget(server: Peer): void {
    this.cookies.delete(server.address);
  }
}

export const inRandomCase = ({ wire }: Name, random: Random): Name =>
  new Name(wire.replace(/[a-z]/gi, (letter) => (random(2) ? letter.toUpperCase() : letter.toLowerCase())));
