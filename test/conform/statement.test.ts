// Servers that follow the course's statement and no more, with each framing that a group may have chosen.

import { expect, test } from "vitest";
import { respond } from "../../src/authority/respond";
import { parseAddress } from "../../src/dns/address";
import { answer } from "../../src/dns/answer";
import { attempt, FormatError, u16 } from "../../src/dns/bytes";
import { message, question } from "../../src/dns/message";
import { Name } from "../../src/dns/name";
import { formatValue } from "../../src/dns/record";
import { typeCode } from "../../src/dns/types";
import { CODECS } from "../../src/formats/messages/codec";
import { responseTo } from "../../src/formats/messages/response";
import { Problems } from "../../src/formats/problems";
import { readDatabase } from "../../src/formats/zones/database";
import { Clock } from "../../src/runtime/clock";
import { runConform } from "../support/conform";

const FRAMES = { line: (text) => `${text}\n`, bare: (text) => text, length: (text) => u16(text.length) + text };
const unframed = (framing, bytes = "") =>
  framing === "length" ? bytes.slice(2) : framing === "line" ? bytes.replace(/\n$/, "") : bytes;
const read = (lines) => readDatabase(lines.join("\n"), { path: "copy", problems: new Problems() });
const { encode, decode } = CODECS.text;

/** It reads its config as the samples have it, and compares names with their letter case. */
async function base({ platform, values, listen, crash }, zone) {
  const lines = platform.files.read(values.config).trim().split("\n");
  const config = Object.fromEntries(
    lines
      .map((line) => line.split(" "))
      .map(([name, key, value]) => [key + (name === "all" ? "*" : ""), { name, value }]),
  );
  if (!config.ST || !config.LG || config.LG.name.endsWith(".")) crash();
  const udp = await platform.sockets.bind(listen, (bytes, from) => {
    const query = attempt(() => decode(bytes));
    if (query instanceof FormatError) return udp.send(`${Number.parseInt(bytes, 10) || 1},A,3,0,0,0;`, from);
    const [asked] = query.questions;
    const name = /[A-Z]/.test(asked.name) ? asked.name.child("unknown") : asked.name;
    const isOwn = zone() && name.isWithin(zone().origin);
    if (!query.response)
      udp.send(
        encode(responseTo(query, isOwn ? respond(zone(), { ...asked, name }) : answer("refused"), "text")).bytes,
        from,
      );
  });
  return { config, udp };
}

const primary = (framing, entry, bug) => async (context) => {
  const { platform, values, listen, crash } = context;
  const lines = platform.files.read(values.zone).trim().split("\n");
  const zone = read(lines);
  if (zone.records.some(({ type, data }) => type === 5 && zone.get(new Name(data), 5))) crash();
  const { config, udp } = await base(context, () => zone);
  const tcp = await platform.sockets.listen(listen, async (socket) => {
    const say = (text) => socket.write(FRAMES[framing](String(text)));
    const isAllowed = bug === "allows all" || socket.peer.address === config.SS.value;
    if (unframed(framing, await socket.read()) === config.DB.name && isAllowed) {
      await say(lines.length);
      if (Number(unframed(framing, await socket.read())) === lines.length)
        for (const [i, line] of lines.slice(0, bug === "short" ? -1 : undefined).entries()) await say(entry(i, line));
    }
    socket.close();
  });
  return () => Promise.all([udp.close(), tcp.close()]);
};

const secondary = (framing, separator, bug) => async (context) => {
  const { platform } = context;
  const clock = new Clock(platform.time);
  let [copy, checkedAt, serial, isOver] = [undefined, 0, undefined, false];
  const { config, udp } = await base(context, () =>
    copy && clock.now() - checkedAt < 1000 * copy.timers.expire ? copy : undefined,
  );
  const to = parseAddress(config.SP.value);
  const asker = await platform.sockets.bind({ address: "127.0.0.1", port: 0 }, (bytes) => {
    const [record] = decode(bytes).answers;
    serial = record && Number(formatValue(record));
  });
  const sleep = (ms) => new Promise((done) => clock.after(ms, done));
  async function transfer() {
    const socket = await platform.sockets.connect(to, { address: "127.0.0.1", port: 0 }, 1000);
    await socket.write(FRAMES[framing](config.SP.name));
    const count = Number(unframed(framing, await socket.read()));
    await socket.write(FRAMES[framing](String(count)));
    const lines = [];
    for (let bytes = await socket.read(); bytes; bytes = await socket.read()) {
      const text = unframed(framing, bytes).trim();
      if (text.startsWith(`${lines.length + 1}${separator}`)) lines.push(text.slice(text.indexOf(separator) + 1));
    }
    socket.close();
    if (count > 0 && (lines.length === count || (bug === "keeps half" && lines.length > 0)))
      [copy, checkedAt] = [read(lines), clock.now()];
  }
  void (async () => {
    for (; !isOver; await sleep(900)) {
      serial = undefined;
      if (copy)
        asker.send(encode(message({ id: 7, questions: [question(copy.origin, typeCode("SOASERIAL"))] })).bytes, to);
      if (copy) await sleep(100);
      if (!isOver && (!copy || serial > copy.serial)) await transfer();
      else if (serial !== undefined) checkedAt = clock.now();
    }
  })();
  return () => {
    isOver = true;
    return Promise.all([udp.close(), asker.close()]);
  };
};

const run = (role, program, stages) => runConform(role, program, { protocol: "text", goesOn: true, stages });

test.each([
  ["line", (i, line) => `${i + 1} ${line}`],
  ["line", (i, line) => `${i}: ${line}`],
  ["bare", (i, line) => `${i + 1};${line}`],
  ["length", (i, line) => `${i + 1}-${line}`],
])("a primary with %s framing passes, with advice on letter case (%#)", async (framing, entry) => {
  const { failures, advice } = await run("authority", primary(framing, entry));
  expect(failures).toEqual({});
  expect(advice).toEqual([expect.stringContaining("does not ask for letter case")]);
});

test.each([
  ["short", /\d+ entries came, and the program had announced/],
  ["allows all", /expected a refusal, since no SS line names 127.0.0.2/],
  ["no numbers", /expected entry 1 of \d+, after its number/],
])("a primary with the bug '%s' fails", async (bug, cause) => {
  const entry = (i, line) => (bug === "no numbers" ? line : `${i + 1} ${line}`);
  expect((await run("authority", primary("line", entry, bug), ["zone-transfer"])).message).toMatch(cause);
});

test.each([
  ["line", " "],
  ["bare", ";"],
  ["length", ":"],
])("a secondary with %s framing and %j after each number passes", async (framing, separator) => {
  const { failures, advice } = await run("secondary", secondary(framing, separator));
  expect([failures, advice]).toEqual([{}, [expect.stringContaining("wrap round")]]);
  expect((await run("secondary", secondary(framing, separator), ["expiry"])).failures).toEqual({});
});

test("a secondary that keeps half a transfer fails that stage alone", async () => {
  expect((await run("secondary", secondary("line", " ", "keeps half"))).failures).toEqual({
    "broken-transfer": expect.stringContaining("records that did arrive"),
  });
});
