import { expect, test } from "vitest";
import { fromHex, toHex } from "../../src/dns/base-encodings";
import { u16 } from "../../src/dns/bytes";
import { EDNS_COOKIE, message, OWN_EDNS, Rcode } from "../../src/dns/message";
import { formatLogLine } from "../../src/formats/logs/log-line";
import { CODECS } from "../../src/formats/messages/codec";
import { logEntry } from "../../src/server/log-entry";
import { query } from "../support/client";
import { labFiles, simulate } from "../support/simulate";
import { courseZone } from "../support/zones";

const zone = (body: string, serial = 1) => courseZone("lab.", `@ NS ns TTL\n${body}`, serial);
const start = () =>
  simulate(
    labFiles(
      { SP: ["10.0.0.2", "lab. DB lab.db\ntwo. DB two.db"] },
      { "lab.db": zone('w A 10.1.1.1 TTL\nt TXT "a\\010b\\027[2J" TTL'), "two.db": courseZone("two.", "@ NS ns TTL") },
    ),
  );
const SHORT_BINARY = fromHex("0102040000000009612E");
const SELF_POINTER = fromHex("123401000001000000000000C00C00010001");

test.each([
  ["an empty datagram", "", "0,,3,0,0,0;,;"],
  ["three stray bytes", "\x12\x34\x01", "0,,3,0,0,0;,;"],
  ["a text question with an unknown type", "77,Q,0,0,0,0;w.lab.,AA;", "77,,3,0,0,0;,;"],
  ["a binary question that is cut short", SHORT_BINARY, fromHex("010200030000000000000000000000")],
  ["a name that points to itself", SELF_POINTER, fromHex("123481010000000000000000")],
  ["less than a header", fromHex("12340000"), undefined],
])("%s gets an ER line, and the next question is answered", async (_, bytes, reply) => {
  const lab = await start();
  expect(await lab.send("SP", bytes)).toEqual(reply === undefined ? [] : [reply]);
  expect(await lab.log("SP", "ER")).toHaveLength(1);
  expect((await lab.ask("SP w.lab A")).values).toHaveLength(1);
});

test("a reply is never answered, so two servers cannot play ping-pong", async () => {
  const lab = await start();
  const replies = ["5,A,0,1,0,0;w.lab.,A;broken", "5,A,2,0,0,0;w.lab.,A;", fromHex("123481800001000000000000C00C")];
  for (const bytes of ["", SHORT_BINARY, SELF_POINTER]) replies.push(...(await lab.send("SP", bytes)));
  expect(replies).toHaveLength(6);
  for (const reply of replies) expect(await lab.send("SP", reply), toHex(reply)).toEqual([]);
});

test.each([
  ["two questions", 1, `000100000002000000000000${"0000010001".repeat(2)}`],
  ["no question", 1, "000100000000000000000000"],
  ["two OPT records", 1, `0001000000010000000000020000010001${"0000290200000000000000".repeat(2)}`],
  ["an unknown opcode", 4, "0001180000010000000000000000060001"],
  ["an update of another server's zone", 9, "0001280000010000000000000000060001"],
  ["an update of a zone with no UP line", 5, "000128000001000000000000036c61620000060001"],
  ["the class CH", 5, "0001000000010000000000000000100003"],
])("RFC 1035 with %s gets code %i", async (_, rcode, hex) => {
  const [reply] = await (await start()).send("SP", fromHex(hex));
  expect(reply.charCodeAt(3) & 15).toBe(rcode);
});

test("a line break or an escape byte in a name or a TXT cannot forge a log line", async () => {
  const lab = await start();
  await lab.ask("SP a\\010b\\027.lab A", { protocol: "dns" });
  await lab.ask("SP t.lab TXT");
  await lab.send("SP", "x\n01/01/2030 00:00:00 ST \x1b[2J");
  const log = (await lab.api.events()).flatMap((event) => logEntry(event) ?? []).map(formatLogLine);
  for (const line of log) expect(line).toMatch(/^\d\d\/\d\d\/\d{4} \d\d:\d\d:\d\d [A-Z]{2} [ -~]+$/);
  expect(log.filter((line) => line.includes("\\010") && line.includes("\\027"))).toHaveLength(4);
});

test("on a reload a broken file leaves its old zone serving and says why, and the other zones are taken", async () => {
  const lab = await start();
  lab.write({ "lab.db": zone("w A 10.2.2 TTL", 2), "two.db": courseZone("two.", "@ NS ns TTL\nw A 10.3.3.3 TTL", 2) });
  expect(await lab.api.reload("SP")).toMatchObject([{ severity: "error", line: 10 }]);
  expect([(await lab.ask("SP w.lab A")).values, (await lab.ask("SP w.two A")).values]).toEqual([
    ["w.lab. A 10.1.1.1 300"],
    ["w.two. A 10.3.3.3 300"],
  ]);
  expect(await lab.log("SP", "FL")).toEqual([
    expect.stringMatching(/lab\.db:10: error: "10\.2\.2" is not an IPv4 address/),
  ]);
});

test("on a reload a broken config changes nothing", async () => {
  const lab = await start();
  lab.write({ "SP.conf": "lab. BD lab.db" });
  expect(await lab.api.reload("SP")).toMatchObject([{ code: "unknown-keyword" }]);
  expect((await lab.ask("SP w.lab A")).values).toHaveLength(1);
});

test.each([8192, 11786, 24842, 32511])(
  "a TCP message of %i bytes is no line of the dialogue, however it is cut",
  async (size) => {
    const lab = await start();
    const edns = { ...OWN_EDNS, options: [{ code: 12, data: "\n".repeat(size - 38) }] };
    const framed = u16(size) + CODECS.dns.encode(query("w.lab", "A", { id: 0x410a, edns })).bytes;
    expect(framed).toHaveLength(size + 2);
    for (const cut of [1, 2, 4, 100]) {
      const socket = await lab.time.run(
        lab.sockets.connect(lab.lab.server("SP").entry.socket, { address: "127.0.0.1", port: 0 }, 1000),
      );
      await lab.time.run(socket.write(framed.slice(0, cut)));
      await lab.time.advance(200);
      await lab.time.run(socket.write(framed.slice(cut)));
      expect(CODECS.dns.decode((await lab.time.run(socket.read())).slice(2)).answers).toHaveLength(1);
    }
  },
);

test("a query for only a cookie gets BADVERS with an EDNS version that is not known", async () => {
  const lab = await start();
  await lab.api.setSwitches("SP", ["cookies=on"]);
  const codes = [];
  for (const version of [0, 1]) {
    const edns = { ...OWN_EDNS, version, options: [{ code: EDNS_COOKIE, data: "12345678" }] };
    codes.push(CODECS.dns.decode((await lab.send("SP", CODECS.dns.encode(message({ id: 1, edns })).bytes))[0]).rcode);
  }
  expect(codes).toEqual([Rcode.NOERROR, Rcode.BADVERS]);
});
