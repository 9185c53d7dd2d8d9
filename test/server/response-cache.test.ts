import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { OWN_EDNS, PROTOCOLS } from "../../src/dns/message";
import { CODECS } from "../../src/formats/messages/codec";
import { nodeFiles } from "../../src/node/files";
import { Detail } from "../../src/runtime/events";
import { FileScope } from "../../src/runtime/file-scope";
import { MemorySockets } from "../../src/runtime/memory/sockets";
import { ManualTime } from "../../src/runtime/memory/time";
import { seededRandom } from "../../src/runtime/random";
import { directRoutes } from "../../src/runtime/routes";
import { createRuntime } from "../../src/runtime/runtime";
import { Server } from "../../src/server/server";
import { setupSteps } from "../../src/server/setup";
import { SEEDED } from "../support/arbitraries";
import { query } from "../support/client";
import { scratch, writeFiles } from "../support/files";
import { courseZone, records } from "../support/zones";

const zone = (serial: number) =>
  courseZone(
    "lab.",
    `@ NS ns TTL\nw A 10.1.1.${serial % 256} TTL\nt A 10.2.0.1 TTL 200\nt A 10.2.0.2 TTL 200\nc NS ns.c TTL\nns.c A 10.3.3.3 TTL\n*.f CNAME w TTL`,
    serial,
  );

const asking = fc.record({
  name: fc.constantFrom(
    "w.lab",
    "W.lab",
    "t.lab",
    "x.c.lab",
    "a.f.lab",
    "no.lab",
    "other",
    "ads.far",
    "w.far",
    "no.far",
    "zero.far",
  ),
  protocol: fc.constantFrom(...PROTOCOLS),
  id: fc.oneof(fc.nat(0xffff), fc.nat(1)),
  recursionDesired: fc.boolean(),
  edns: fc.constantFrom(undefined, OWN_EDNS),
  from: fc.constantFrom("127.0.0.1", "192.0.2.1"),
  padded: fc.boolean(),
  wait: fc.constantFrom(0, 0, 300, 700),
});

test("a server that repeats its earlier replies says exactly what one that works each out says", async () => {
  const folder = scratch({
    "s.conf": "lab. DB lab.db\nfar. FW 10.9.9.9\nall BL list",
    list: "ads.far",
    "lab.db": zone(1),
  });
  const time = new ManualTime();
  const sockets = new MemorySockets(time);
  sockets.latency = () => 0;
  const upstream = await sockets.bind({ address: "10.9.9.9", port: 53 }, (bytes, from) => {
    const asked = CODECS.dns.decode(bytes);
    const name = String(asked.questions[0].name);
    const data = /^(w|zero|late)\./.test(name)
      ? { answers: records(`${name} ${name === "zero.far." ? 0 : 9} A 10.4.4.4`) }
      : { rcode: 3, authorities: records("far. 5 SOA . . 1 1 1 1 7") };
    upstream.send(CODECS.dns.encode({ ...asked, response: true, ...data }).bytes, from);
  });
  const [fast, plain] = [0, 1].map(() => {
    const runtime = createRuntime(directRoutes({ port: 53, protocol: "dns" }), {
      sockets,
      time,
      random: seededRandom("ids"),
      files: nodeFiles,
    });
    const load = (problems) => setupSteps(join(folder, "s.conf"), new FileScope(nodeFiles), problems);
    return new Server(runtime, {
      address: { address: "10.0.0.1", port: 53 },
      sockets: [],
      protocol: "text",
      debug: false,
      load,
    });
  });
  // A listener to questions turns the short cut off.
  plain.runtime.events.listen({ detail: Detail.QUERIES, receive: () => {} });
  await Promise.all([fast.start(), plain.start()]);
  let [serial, repeats] = [1, 0];

  await fc.assert(
    fc.asyncProperty(fc.array(asking, { minLength: 200, maxLength: 200 }), async (questions) => {
      writeFiles(folder, { "lab.db": zone(++serial) });
      for (const server of [fast, plain]) await server.reload();
      for (const { name, protocol, from, padded, wait, ...parts } of questions) {
        await time.advance(wait);
        const bytes =
          (padded && protocol === "text" ? "0" : "") + CODECS[protocol].encode(query(name, "A", parts)).bytes;
        if (fast.pipeline.replies.get(bytes, protocol)) repeats++;
        const replies = [];
        for (const { pipeline } of [fast, plain]) {
          const later = pipeline.receive(bytes, { address: from, port: 9 }, (reply) => replies.push(reply));
          if (later) await time.run(later);
        }
        expect(replies).toEqual([replies[1], replies[1]]);
      }
    }),
    { ...SEEDED, numRuns: 10 },
  );
  expect(repeats).toBeGreaterThan(100);
  expect(fast.pipeline.outcomes).toEqual(plain.pipeline.outcomes);

  // A name is blocked while its lookup is under way.
  const late = CODECS.dns.encode(query("late.far", "A", { recursionDesired: true })).bytes;
  const codes = [];
  const ask = () =>
    fast.pipeline.receive(late, { address: "127.0.0.1", port: 9 }, (reply) => codes.push(reply.charCodeAt(3) & 15));
  sockets.latency = () => 100;
  const underWay = ask();
  writeFiles(folder, { list: "late.far" });
  await fast.reload();
  await time.run(underWay);
  await ask();
  expect(codes).toEqual([0, 3]);
});
