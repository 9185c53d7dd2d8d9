import { once } from "node:events";
// A stand-alone server, on real sockets.
import { existsSync, readFileSync } from "node:fs";
import { connect } from "node:net";
import { networkInterfaces } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { arrayOf, bytesOf, u16 } from "../../src/dns/bytes";
import { LIMITS } from "../../src/dns/limits";
import { Rcode } from "../../src/dns/message";
import { CODECS } from "../../src/formats/messages/codec";
import { askSocket, query } from "../support/client";
import { workspace } from "../support/command";
import { courseZone } from "../support/zones";

const BIG = Array.from({ length: 30 }, (_, i) => `big TXT ${String(i).padStart(100, "x")} TTL`).join("\n");
const zone = (address = "10.1.1.1", serial = 1) =>
  courseZone("lab.", `@ NS ns TTL\nw A ${address} TTL\n${BIG}`, serial);
const primary = (more = "") => workspace({ "p.conf": `lab. DB lab.db\nlab. SS 127.0.0.1\n${more}`, "lab.db": zone() });
const LISTEN = "--listen 127.0.0.1:5399";
const ask = (name = "w.lab", type = "A", timeoutMs = 5000) =>
  askSocket("127.0.0.1", 5399, query(name, type), "dns", timeoutMs);

function tcp() {
  const socket = connect({ host: "127.0.0.1", port: 5399, noDelay: true, allowHalfOpen: true }).on("error", () => {});
  onTestFinished(() => void socket.destroy());
  let heard = "";
  socket.on("data", (bytes) => {
    heard += bytesOf(bytes);
  });
  return {
    socket,
    all: new Promise<string>((resolve) => socket.on("end", () => resolve(heard)).on("close", () => resolve(heard))),
  };
}

test("1,000 questions and then SIGINT leave all their lines in the file", async () => {
  const space = primary("all LG all.log");
  const server = await space.server(`p.conf ${LISTEN}`);
  for (let i = 0; i < 1000; i++) await ask();
  expect(await server.stop("SIGINT")).toBe(0);
  const log = readFileSync(join(space.folder, "all.log"), "utf8");
  expect([log.match(/ QR /g).length, log.match(/ RP /g).length]).toEqual([1000, 1000]);
  expect(log).toMatch(/ ST 127\.0\.0\.1 Port=5399;Timeout=1000;Mode=debug\n.* SP 127\.0\.0\.1 SIGINT\n$/s);
  expect(server.stdout).toBe(log);
});

test("in shy mode nothing is printed, and without the query log no question is logged", async () => {
  const space = primary();
  const server = space.start(`server p.conf ${LISTEN} --no-debug --no-query-log -t 2`);
  await expect.poll(() => ask("w.lab", "A", 100)).toBeDefined();
  await server.stop();
  expect([server.stdout, readFileSync(join(space.folder, "logs/p.log"), "utf8").match(/ (QR|ST) .*/g)]).toEqual([
    "",
    [" ST 127.0.0.1 Port=5399;Timeout=2000;Mode=shy"],
  ]);
});

test.skipIf(!existsSync("/dev/full"))("on a full log disk it goes on answering, and says so once", async () => {
  const server = await primary("all LG /dev/full").server(`p.conf ${LISTEN}`);
  await server.printed(/FL 127\.0\.0\.1 cannot write to \/dev\/full: the disk is full/);
  for (let i = 0; i < 100; i++) expect((await ask()).answers).toHaveLength(1);
  expect(await server.stop()).toBe(0);
  expect(server.stderr.trim().split("\n")).toEqual([
    expect.stringContaining("the disk is full"),
    expect.stringContaining("204 lines could not be written"),
  ]);
});

test("a config with errors is logged as FL with every one of them, and the exit code is 1", async () => {
  const space = workspace({ "bad.conf": "all LG bad.log\nlab. BD x\nlab. DB missing.db" });
  const { code, stderr } = await space.run(`server bad.conf ${LISTEN}`);
  expect([code, stderr.match(/^bad\.conf:\d: error/gm)]).toEqual([1, ["bad.conf:2: error", "bad.conf:3: error"]]);
  expect(readFileSync(join(space.folder, "bad.log"), "utf8").match(/ FL /g)).toHaveLength(2);
});

test("SIGHUP reloads a primary, and a secondary prints the entries that it receives", async () => {
  const space = primary();
  space.write({ "s.conf": "lab. SP 127.0.0.1:5399" });
  const server = await space.server(`p.conf ${LISTEN}`);
  space.write({ "lab.db": zone("10.2.2.2", 2) });
  server.child.kill("SIGHUP");
  await server.printed(/db-file-read lab\.db lab\. serial=2/);
  await (await space.server("s.conf --listen 127.0.0.1:5398")).printed(
    /ZT 127\.0\.0\.1:5399 SS lab\. serial=2 .*\n {4}TTL DEFAULT 300\n/,
  );
  expect((await space.run("query 127.0.0.1:5398 w.lab --short")).stdout).toBe("10.2.2.2\n");
});

test("over TCP, questions may be pipelined and split anywhere, and the client may close its side first", async () => {
  await primary().server(`p.conf ${LISTEN}`);
  const framed = [1, 2, 3]
    .map((id) => CODECS.dns.encode(query("w.lab", "A", { id })).bytes)
    .flatMap((bytes) => [0, bytes.length, ...arrayOf(bytes)]);
  const { socket, all } = tcp();
  for (const byte of framed.slice(0, 30)) await new Promise((resolve) => socket.write(Buffer.from([byte]), resolve));
  socket.end(Buffer.from(framed.slice(30)));
  const heard = await all;
  const size = heard.length / 3;
  expect([0, 1, 2].map((i) => CODECS.dns.decode(heard.slice(i * size + 2, (i + 1) * size)))).toMatchObject(
    [1, 2, 3].map((id) => ({ id, answers: { length: 1 } })),
  );
});

test("five stray bytes over TCP get an ER line, and the next question is answered", async () => {
  const server = await primary().server(`p.conf ${LISTEN}`);
  tcp().socket.end(Buffer.from([0, 5, 1, 2, 3, 4, 5]));
  await server.printed(/ ER 127\.0\.0\.1:\d+ the message has 5 bytes/);
  expect((await ask()).answers).toHaveLength(1);
});

test("with more idle connections than it keeps, the oldest is closed and a large answer still comes over TCP", async () => {
  await primary().server(`p.conf ${LISTEN}`);
  const idle = [];
  while (idle.length <= LIMITS.tcpConnections) {
    const connection = tcp();
    await new Promise((resolve) => connection.socket.once("connect", resolve));
    idle.push(connection);
  }
  expect(await idle[0].all).toBe("");
  expect((await ask("big.lab", "TXT")).answers).toHaveLength(30);
});

test("a resolver serves only the clients that --allow names", async () => {
  await workspace({ "r.conf": "lab. DD 127.0.0.1:5398" }).server(`r.conf ${LISTEN} --allow 10.0.0.0/8`);
  const asked = query("w.lab", "A", { recursionDesired: true });
  expect([
    (await askSocket("127.0.0.1", 5399, asked)).rcode,
    (await askSocket("127.0.0.1", 5399, asked, "text")).rcode,
  ]).toEqual([Rcode.REFUSED, Rcode.SERVFAIL]);
});

const hasIPv6 = Object.values(networkInterfaces()).some((list) => list.some(({ address }) => address === "::1"));
test.skipIf(!hasIPv6)("it listens on IPv6", async () => {
  const space = primary();
  await space.server("p.conf --listen [::1]:5399");
  for (const flag of ["", "--tcp"])
    expect((await space.run(`query [::1]:5399 w.lab --short ${flag}`)).stdout).toBe("10.1.1.1\n");
});

test("a primary answers in the middle of an AXFR to a reader that never makes it wait", async () => {
  const hosts = [0, 1, 2].map((i) => `$GENERATE 1-100000 h${i}-$ A 10.0.0.1\n`).join("");
  const space = workspace({
    "big.conf": "big. DB big.zone\nbig. SS 127.0.0.1",
    "big.zone": `$TTL 60\n@ SOA ns admin 1 60 60 600 60\n@ NS ns\n${hosts}`,
  });
  await space.server("big.conf --listen 127.0.0.1:5391");
  const { bytes } = CODECS.dns.encode(query("big", "AXFR"));
  const socket = connect(5391, "127.0.0.1").end(arrayOf(u16(bytes.length) + bytes));
  await once(socket.resume(), "data");
  expect((await askSocket("127.0.0.1", 5391, query("h0-1.big", "A"), "dns", 60_000)).answers).toHaveLength(1);
  const atReply = socket.bytesRead;
  await once(socket, "close");
  expect(atReply).toBeLessThan(socket.bytesRead / 2);
});
