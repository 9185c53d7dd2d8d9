// The line dialogue against a peer that is played by hand, as a student would with nc.

import { describe, expect, test } from "vitest";
import { toUtf8, u16 } from "../../src/dns/bytes";
import { message, Opcode, Rcode } from "../../src/dns/message";
import { CODECS } from "../../src/formats/messages/codec";
import { query } from "../support/client";
import { labFiles, seconds, simulate } from "../support/simulate";
import { records } from "../support/zones";

const DB = "# a comment\nTTL DEFAULT 5\n@ DEFAULT lab.\n\n@ SOASERIAL 7 TTL # why\nw   A  10.1.1.1 TTL\n";
const start = () =>
  simulate(
    labFiles(
      { SP: ["10.0.0.2", "lab. DB lab.db\nlab. SS 10.0.0.3"], SS: ["10.0.0.3", "lab. SP 10.0.0.2"] },
      { "lab.db": DB },
    ),
  );

async function drain(socket) {
  let heard = "";
  for (let bytes = await socket.read(); bytes; bytes = await socket.read()) heard += bytes;
  return heard;
}

/** Sends all of `said` to the primary, and gives all that comes back until it closes. */
async function call(lab, said: string, { from = "127.0.0.3", port = 5200 } = {}) {
  const socket = await lab.sockets.connect({ address: "127.0.0.2", port }, { address: from, port: 0 });
  await socket.write(said);
  return lab.time.run(drain(socket));
}

describe("the primary", () => {
  test.each([5200, 5300])("on port %i sends its lines, DEFAULT lines counted and comments left out", async (port) => {
    const lab = await start();
    expect(await call(lab, "LAB\r\nok\r\n4\r\n1\r\n2\r\n3\r\n4\r\n", { port })).toBe(
      "7\n4\n1,TTL DEFAULT 5\n2,@ DEFAULT lab.\n3,@ SOASERIAL 7 TTL\n4,w A 10.1.1.1 TTL\nZTDONE\n",
    );
    expect((await lab.log("SP", "ZT")).at(-1)).toMatch(/^ZT 10\.0\.0\.3:\d+ SP lab\. serial=7 entries=4 ms=\d+$/);
  });

  test.each([
    ["an unknown zone", "other.\n", "127.0.0.3", "DENIED\n", /DENIED: this server has no copy of other\./],
    ["a host with no SS line", "lab.\n", "127.0.0.1", "DENIED\n", /DENIED: there is no line "lab\. SS 127\.0\.0\.1"/],
    ["a wrong count", "lab.\nok\n5\n", "127.0.0.3", "7\n4\n", /expected 4, but got "5"/],
    ["a wrong index", "lab.\nok\n4\n2\n", "127.0.0.3", "7\n4\n1,TTL DEFAULT 5\n", /expected 1, but got "2"/],
    ["silence", "lab.\nok\n4\n", "127.0.0.3", "7\n4\n1,TTL DEFAULT 5\n", /silent for 20000 ms/],
    ["an endless line", "x".repeat(400_000), "127.0.0.3", "", /more than 300000 bytes/],
  ])("logs EZ and closes on %s", async (_, said, from, heard, reason) => {
    const lab = await start();
    expect(await call(lab, said, { from })).toBe(heard);
    expect(await lab.log("SP", "EZ")).toEqual([expect.stringMatching(reason)]);
  });

  test("closes quietly on NOZT", async () => {
    const lab = await start();
    expect([await call(lab, "lab.\nNOZT\n"), await lab.log("SP", "EZ")]).toEqual(["7\n", []]);
  });

  test.each([
    [7, ["SOA"]],
    [6, ["SOA", "A", "SOA"]],
  ])("RFC 1995: an IXFR from serial %i gets %j", async (serial, types) => {
    const { bytes } = CODECS.dns.encode(
      query("lab", "IXFR", { authorities: records(`lab. SOA . . ${serial} 0 0 0 0`) }),
    );
    const heard = await call(await start(), u16(bytes.length) + bytes, { port: 5300 });
    expect(CODECS.dns.decode(heard.slice(2)).answers.map(({ type }) => (type === 6 ? "SOA" : "A"))).toEqual(types);
  });
});

describe("the secondary", () => {
  /** Replaces the primary by one that says this and closes, and gives what the secondary said to it. */
  async function against(said: string, close = true) {
    const lab = await start();
    await lab.api.stop("SP");
    let heard = Promise.resolve("");
    await lab.sockets.listen({ address: "127.0.0.2", port: 5200 }, (socket) => {
      void socket.write(toUtf8(said));
      if (close) lab.time.after(100, () => socket.close());
      heard = drain(socket);
    });
    await lab.api.reload("SS");
    await lab.time.advance(seconds(6));
    return { heard: await heard, failures: await lab.log("SS", "EZ"), values: (await lab.ask("SS w.lab A")).values };
  }

  test("takes a whole zone", async () => {
    expect(await against("8\r\n2\r\n1,@ SOASERIAL 8 5\r\n2,w A 10.2.2.2 5\r\nZTDONE\r\n")).toEqual({
      heard: "lab.\nok\n2\n1\n2\n",
      failures: [],
      values: ["w.lab. A 10.2.2.2 5"],
    });
  });

  test("says NOZT when its copy is current", async () => {
    expect(await against("7\n")).toMatchObject({ heard: "lab.\nNOZT\n", failures: [] });
  });

  test.each([
    ["DENIED", "DENIED\n", /DENIED/],
    ["a wrong index", "8\n2\n1,@ SOASERIAL 8 5\n3,w A 10.2.2.2 5\nZTDONE\n", /expected entry 2/],
    ["a bad entry", "8\n2\n1,@ SOASERIAL 8 5\n2,w A 10.2.2 5\nZTDONE\n", /bad entry 2/],
    ["a close before ZTDONE", "8\n2\n1,@ SOASERIAL 8 5\n2,w A 10.2.2.2 5\n", /closed early/],
    ["another zone", "8\n1\n1,@ DEFAULT other.\nZTDONE\n", /the zone to load is lab\./],
    ["a serial that was not announced", "8\n1\n1,@ SOASERIAL 9 5\nZTDONE\n", /announced serial 8/],
    ["a count beyond the limit", "8\n99999999999\n", /up to 5000000/],
  ])("keeps its old copy on %s", async (_, said, reason) => {
    expect(await against(said)).toMatchObject({
      failures: [expect.stringMatching(reason)],
      values: ["w.lab. A 10.1.1.1 5"],
    });
  });

  test("gives up on a primary that stalls", async () => {
    expect(await against("8\n2\n1,@ SOASERIAL 8 5\n", false)).toMatchObject({
      failures: [expect.stringMatching(/silent for 5000 ms/)],
      values: ["w.lab. A 10.1.1.1 5"],
    });
  });

  test("RFC 1996 §3.10: refuses a NOTIFY from anyone but its primary", async () => {
    const lab = await start();
    const [reply] = await lab.send(
      "SS",
      CODECS.dns.encode(message({ ...query("lab", "SOA"), opcode: Opcode.NOTIFY })).bytes,
    );
    expect(CODECS.dns.decode(reply)).toMatchObject({ opcode: Opcode.NOTIFY, rcode: Rcode.REFUSED });
  });
});
