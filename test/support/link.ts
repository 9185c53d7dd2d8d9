// One link on the in-memory network: mDNS hosts, and a neighbour that the test plays.

import { message, question } from "../../src/dns/message";
import { Name } from "../../src/dns/name";
import { typeCode, typeName } from "../../src/dns/types";
import { decodeWire } from "../../src/formats/messages/wire-decode";
import { encodeWire } from "../../src/formats/messages/wire-encode";
import { Browser } from "../../src/mdns/browser";
import { Publisher } from "../../src/mdns/publisher";
import { Querier } from "../../src/mdns/querier";
import { parseServiceType } from "../../src/mdns/service";
import { Clock } from "../../src/runtime/clock";
import { Events } from "../../src/runtime/events";
import { GROUP_V4, labLink } from "../../src/runtime/links";
import { MemorySockets } from "../../src/runtime/memory/sockets";
import { ManualTime } from "../../src/runtime/memory/time";
import { seededRandom } from "../../src/runtime/random";
import { directRoutes } from "../../src/runtime/routes";
import { records } from "./zones";

export const types = (list) => list.map(({ type }) => typeName(type)).join(" ");
export const asks = (name: string, type: string, unicast = false) => ({
  ...question(Name.parse(name), typeCode(type)),
  class: unicast ? 0x8001 : 1,
});
export const unique = (text: string) => records(text).map((record) => ({ ...record, class: 0x8001 }));

export async function link() {
  const time = new ManualTime(0);
  const sockets = new MemorySockets(time);
  sockets.latency = () => 0;
  const clock = new Clock(time);
  const runtime = { clock, random: seededRandom("link"), events: new Events(clock) };
  const joined = (address: string) =>
    labLink(sockets, directRoutes({ port: 5353, protocol: "dns" }), address, { address, port: 5353 }, GROUP_V4);

  /** What the neighbour has heard from others, with the time and how it came. */
  const heard = [];
  const note = (how: string) => (bytes, from) =>
    from.address !== "10.0.0.99" &&
    heard.push({ at: time.now(), how, from: from.address, size: bytes.length, ...decodeWire(bytes) });
  await sockets.share(GROUP_V4, note("multicast"));
  const ports = {
    5353: await sockets.bind({ address: "10.0.0.99", port: 5353 }, note("unicast")),
    4000: await sockets.bind({ address: "10.0.0.99", port: 4000 }, note("unicast")),
  };
  const say = (parts, port = 5353) => ports[port].send(encodeWire(message(parts)).bytes, GROUP_V4);

  return {
    time,
    clock,
    heard,
    say,
    runtime,
    /** Says something, and gives what comes within `ms`, timed from now. */
    async exchange(parts, ms = 600, port = 5353) {
      const [before, start] = [heard.length, time.now()];
      say(parts, port);
      await time.advance(ms);
      return heard.slice(before).map((packet) => ({ ...packet, at: packet.at - start }));
    },
    async publish({
      address = "10.0.0.1",
      host = "box",
      instance = "Printer v1.2",
      ttl = undefined,
      read = undefined,
    } = {}) {
      const publisher = new Publisher(
        runtime,
        host,
        [{ instance, type: parseServiceType("_ipp._tcp"), port: 631, txt: ["a=1"], read }],
        ttl,
      );
      await publisher.open(joined(address));
      publisher.claim();
      return publisher;
    },
    async browse(type: string | undefined = "_ipp._tcp", prepare = (_cache) => {}) {
      const browser = new Browser(type === "all" ? undefined : parseServiceType(type));
      const querier = new Querier(runtime, { wants: (cache) => browser.wants(cache), changed: () => {} });
      await querier.open(joined("10.0.0.50"));
      prepare(querier.cache);
      querier.start();
      return { cache: querier.cache, found: () => browser.found(querier.cache, clock.now()) };
    },
  };
}
