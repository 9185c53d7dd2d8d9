// TLS and HTTP/2 on real sockets, where the other side is silent, hasty or not what was expected.

import { once } from "node:events";
import { connect as connectHttp2, constants, createSecureServer } from "node:http2";
import { connect, createServer } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { u16 } from "../../src/dns/bytes";
import { LIMITS } from "../../src/dns/limits";
import { certificateAuthority } from "../../src/node/lab/certificate-authority";
import { nodeSockets } from "../../src/node/net/sockets";
import { startListening } from "../../src/node/net/tcp-stream";
import { NetworkError } from "../../src/runtime/sockets";

const address = "127.0.0.1";
const authority = await certificateAuthority("test");
const credentials = await authority.issue([address]);
const MESSAGE = "\0".repeat(12);
const DNS = { "content-type": "application/dns-message" };

/** Starts a server at a port that was free just before. */
async function started(listen) {
  const probe = createServer().listen(0, address);
  await once(probe, "listening");
  const local = { address, port: probe.address().port };
  await once(probe.close(), "close");
  const listener = await listen(local);
  onTestFinished(() => listener.close());
  return local;
}

async function echo(socket) {
  await socket.write(await socket.read());
  socket.close();
}

const ours = (transport, accept = echo) =>
  started((local) => nodeSockets.listen(local, accept, { transport, ...credentials }));
const theirs = (serve) =>
  started((local) =>
    startListening(
      createSecureServer(credentials).on("stream", (stream) => serve(stream.on("error", () => {}).resume())),
      local,
    ),
  );

async function client(transport, to) {
  const secure = { transport, names: [address], ca: authority.ca };
  const socket = await nodeSockets.connect(to, { address, port: 0 }, 30_000, secure);
  onTestFinished(() => socket.destroy());
  return socket;
}

async function ask(socket) {
  await socket.write(u16(MESSAGE.length) + MESSAGE);
  return (await socket.read()).slice(2);
}

describe.each(["tls", "https"])("a server of %s", (transport) => {
  test("answers", async () => expect(await ask(await client(transport, await ours(transport)))).toBe(MESSAGE));

  test("drops a client that never begins the handshake", async () => {
    // Node's sockets keep their own time, which a test cannot move.
    const { tcpIdleMs } = LIMITS;
    onTestFinished(() => void Object.assign(LIMITS, { tcpIdleMs }));
    Object.assign(LIMITS, { tcpIdleMs: 50 });
    const silent = connect((await ours(transport)).port, address).resume();
    await expect.poll(() => silent.destroyed, { timeout: 10_000 }).toBe(true);
  });

  test("that is asked in the other protocol is not said to lack TLS", async () => {
    const [other, words] = transport === "tls" ? ["https", "HTTP/2"] : ["tls", "DNS over TLS"];
    await expect(client(other, await ours(transport))).rejects.toThrow(`that port speaks TLS, but not ${words}`);
  });
});

test("a server of an old TLS is not said to lack TLS", async () => {
  const options = { ...credentials, minVersion: "TLSv1", maxVersion: "TLSv1.1" };
  const old = await started((local) => startListening(createSecureServer(options), local));
  await expect(client("tls", old)).rejects.toThrow("ended the TLS handshake with the alert protocol_version");
});

test.each(["NGHTTP2_NO_ERROR", "NGHTTP2_CANCEL"])("requests that are reset with %s harm no other", async (code) => {
  const failures = [];
  const local = await ours("https", (socket) => echo(socket).catch((error) => failures.push(error)));
  const session = connectHttp2(`https://${address}:${local.port}`, { ca: authority.ca });
  onTestFinished(() => session.destroy());
  await once(session, "connect");
  for (const body of ["", "\0", MESSAGE]) {
    const post = session.request({ ":method": "POST", ":path": "/dns-query", ...DNS });
    post.write(body);
    const get = session.request({ ":path": `/dns-query?dns=${Buffer.from(body).toString("base64url")}` });
    for (const stream of [post, get]) stream.on("error", () => {}).close(constants[code]);
  }
  await new Promise((resolve) => session.ping(resolve));
  expect([await ask(await client("https", local)), failures]).toEqual([MESSAGE, []]);
});

describe("a client of HTTPS", () => {
  const respond = (headers, body) => (stream) => {
    stream.respond(headers);
    stream.end(body);
  };
  test.each([
    ["a web page", respond({ "content-type": "text/html" }, "<p>Log in first</p>"), /is "text\/html", not application/],
    ["another status", respond({ ":status": 404 }, "no"), /the HTTP status is 404/],
    ["a stream that ends with no response", (stream) => stream.close(), /closed with no reply/],
    ["a connection that ends with no response", (stream) => stream.session.destroy(), /closed with no reply/],
  ])("names %s", async (_, serve, words) => {
    const failure = await ask(await client("https", await theirs(serve))).catch((error) => error);
    expect(failure).toBeInstanceOf(NetworkError);
    expect(failure.message).toMatch(words);
  });

  test("takes a server's GOAWAY as the network's failure", async () => {
    const leave = (stream) => {
      stream.session.close();
      respond(DNS, MESSAGE)(stream);
    };
    const socket = await client("https", await theirs(leave));
    expect(await ask(socket)).toBe(MESSAGE);
    await expect(ask(socket).then(() => ask(socket))).rejects.toBeInstanceOf(NetworkError);
  });
});
