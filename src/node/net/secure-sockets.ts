// DNS over TLS (RFC 7858) and over HTTPS (RFC 8484). Each looks to the rest of dnslab like a TCP connection.

import {
  connect as connectHttp2,
  createSecureServer,
  type Http2ServerRequest,
  type Http2ServerResponse,
  type IncomingHttpHeaders,
} from "node:http2";
import type { Socket } from "node:net";
import { checkServerIdentity, connect, createServer, type TLSSocket } from "node:tls";
import { type Endpoint, formatAddress, parseIP } from "../../dns/address";
import { attempt, type Bytes, u16 } from "../../dns/bytes";
import { LIMITS } from "../../dns/limits";
import { formatQuestion, message, question } from "../../dns/message";
import { Name } from "../../dns/name";
import { leastTtl } from "../../dns/record";
import { A, isSoaPart, typeCode } from "../../dns/types";
import { decodeWire, HEADER_BYTES } from "../../formats/messages/wire-decode";
import { encodeWire, MAX_MESSAGE } from "../../formats/messages/wire-encode";
import {
  NetworkError,
  type SecureClient,
  type SecureListener,
  type TcpListener,
  type TcpSocket,
} from "../../runtime/sockets";
import { errorCode, explain, systemError } from "../../runtime/system-error";
import { peerOf, startListening, wrap } from "./tcp-stream";

const PATH = "/dns-query";
const MEDIA_TYPE = "application/dns-message";
const minVersion = "TLSv1.2";

const mediaTypeOf = (headers: IncomingHttpHeaders): string =>
  headers["content-type"]?.split(";")[0]?.trim().toLowerCase() ?? "";

export function listenSecurely(
  local: Endpoint,
  accept: (socket: TcpSocket) => void,
  { transport, cert, key }: SecureListener,
): Promise<TcpListener> {
  const common = { minVersion, handshakeTimeout: LIMITS.tcpIdleMs, cert, key } as const;
  if (transport === "tls") {
    const options = { ...common, ALPNProtocols: ["dot"], allowHalfOpen: true, noDelay: true };
    const server = createServer(options, (socket) => accept(wrap(socket, peerOf(socket))));
    // Node only reports a handshake that has timed out, and leaves its connection open.
    server.on("tlsClientError", (_, socket) => socket.destroy());
    return startListening(server, local);
  }
  const settings = { maxConcurrentStreams: LIMITS.tcpPipelined };
  const server = createSecureServer({ ...common, settings, allowHTTP1: true }, (request, response) =>
    serveHttp(request, response, accept),
  );
  server.setTimeout(LIMITS.tcpIdleMs).on("sessionError", () => {});
  return startListening(server, local);
}

/** Each request is a connection that carries one message. */
function serveHttp(
  request: Http2ServerRequest,
  response: Http2ServerResponse,
  accept: (socket: TcpSocket) => void,
): void {
  const peer = peerOf(request.socket);
  const refuse = (status: number, reason: string): void => {
    if (!response.headersSent)
      response
        .writeHead(status, { "content-type": "text/plain", ...(status === 405 && { allow: "GET, POST" }) })
        .end(`${reason}\n`);
  };
  const ask = (query: Bytes): void => {
    if (query.length < HEADER_BYTES || query.length > MAX_MESSAGE) {
      refuse(400, "that is not a DNS message");
      return;
    }
    const incoming = [u16(query.length) + query];
    const close = (): void => refuse(400, "that is not a DNS query");
    const write = async (framed: Bytes): Promise<void> => {
      const bytes = framed.slice(2);
      const headers = {
        "content-type": MEDIA_TYPE,
        "content-length": bytes.length,
        "cache-control": `max-age=${lifetime(bytes)}`,
      };
      if (!response.headersSent) response.writeHead(200, headers).end(Buffer.from(bytes, "latin1"));
    };
    accept({ peer, localPort: 0, read: async () => incoming.shift(), write, close, destroy: close });
  };
  request.on("error", () => {});
  const [path, parameters] = request.url.split(/\?(.*)/s);
  const search = new URLSearchParams(parameters);
  if (path !== PATH) refuse(404, `DNS is at ${PATH}`);
  else if (request.method === "GET" && !search.has("dns")) refuse(400, missingQuery(search));
  else if (request.method === "GET") ask(Buffer.from(search.get("dns") ?? "", "base64url").toString("latin1"));
  else if (request.method !== "POST") refuse(405, "use GET or POST");
  else if (mediaTypeOf(request.headers) !== MEDIA_TYPE) refuse(415, `the content must be ${MEDIA_TYPE}`);
  else {
    let body = "";
    request.setEncoding("latin1").on("end", () => response.headersSent || ask(body));
    request.on("data", (piece: string) => {
      if (body.length + piece.length > MAX_MESSAGE) refuse(413, `a message has at most ${MAX_MESSAGE} bytes`);
      else body += piece;
    });
  }
}

/** Public resolvers also take `?name=...&type=...`, so that is what people try first. */
function missingQuery(search: URLSearchParams): string {
  const given = attempt(() => Name.parse(search.get("name") || "example.com"));
  const type = search.get("type") ?? "A";
  const code = typeCode(/^\d+$/.test(type) ? `TYPE${type}` : type);
  const asked = question(
    given instanceof Name ? given : Name.root,
    code === undefined || isSoaPart(code) ? A.code : code,
  );
  const { bytes } = encodeWire(message({ questions: [asked], recursionDesired: true }));
  const fault = search.has("name")
    ? "that is the JSON form, which some public resolvers offer and this server does not"
    : "the URL has no dns parameter";
  const url = `${PATH}?dns=${Buffer.from(bytes, "latin1").toString("base64url")}`;
  return `${fault}. RFC 8484 sends a whole DNS message in base64url; for ${formatQuestion(asked)} that is:\n${url}`;
}

/** An HTTP cache may keep a response no longer than a DNS cache would (RFC 8484 §5.1). */
function lifetime(bytes: Bytes): number {
  const { answers, authorities } = decodeWire(bytes);
  return answers.length + authorities.length === 0 ? 0 : leastTtl([...answers, ...authorities]);
}

export async function connectSecurely(
  plain: Socket,
  to: Endpoint,
  timeoutMs: number,
  { transport, names, ca }: SecureClient,
): Promise<TcpSocket> {
  const [name = to.address] = names;
  const socket = await new Promise<TLSSocket>((resolve, reject) => {
    const secured = connect({
      minVersion,
      socket: plain,
      ca,
      // Set here, so that no environment variable can turn the check off.
      rejectUnauthorized: true,
      servername: parseIP(name) ? undefined : name,
      ALPNProtocols: [transport === "tls" ? "dot" : "h2"],
      checkServerIdentity: (_, cert) =>
        names.some((each) => !checkServerIdentity(each, cert))
          ? undefined
          : new Error(`it is not for ${name}, but for ${cert.subjectaltname ?? cert.subject?.CN}`),
    });
    const timer = setTimeout(() => secured.destroy(systemError("ETIMEDOUT")), timeoutMs);
    secured.once("secureConnect", () => resolve(secured));
    for (const event of ["secureConnect", "close"]) secured.once(event, () => clearTimeout(timer));
    secured.on("error", (error) => reject(new NetworkError(whyNoHandshake(error, transport))));
  });
  return transport === "tls" ? wrap(socket, to) : overHttp(socket, to, name);
}

function whyNoHandshake(error: Error, transport: SecureClient["transport"]): string {
  const code = errorCode(error) ?? "";
  if (code.endsWith("NO_APPLICATION_PROTOCOL"))
    return `that port speaks TLS, but not ${transport === "tls" ? "DNS over TLS" : "HTTP/2"}`;
  if (!/^(ERR_SSL|E[A-Z]+$)/.test(code)) return `its certificate is not trusted: ${error.message}`;
  // Only a server that speaks TLS sends an alert.
  const alert = /_ALERT_(\w+)/.exec(code)?.[1]?.toLowerCase();
  if (alert) return `the server ended the TLS handshake with the alert ${alert}`;
  const cause = code.startsWith("ERR_SSL") ? "that port does not seem to speak TLS" : explain(error);
  return `no TLS connection could be made: ${cause}`;
}

function overHttp(socket: TLSSocket, peer: Endpoint, name: string): TcpSocket {
  if (socket.alpnProtocol !== "h2") {
    socket.destroy();
    throw new NetworkError("that port does not speak HTTP/2");
  }
  const session = connectHttp2(`https://${formatAddress({ address: name, port: peer.port })}`, {
    createConnection: () => socket,
  }).on("error", () => {});
  const responses: Promise<Bytes>[] = [];
  const post = (query: Bytes): Promise<Bytes> =>
    new Promise((resolve, reject) => {
      if (session.closed || session.destroyed) throw new NetworkError("the server has closed the connection");
      const stream = session.request({
        ":method": "POST",
        ":path": PATH,
        "content-type": MEDIA_TYPE,
        "content-length": query.length,
        accept: MEDIA_TYPE,
      });
      let body = "";
      stream.on("response", (headers) => {
        const [status, type] = [headers[":status"], mediaTypeOf(headers)];
        if (status !== 200) reject(new NetworkError(`the HTTP status is ${status}`));
        else if (type !== MEDIA_TYPE)
          reject(new NetworkError(`the content type is ${JSON.stringify(type.slice(0, 80))}, not ${MEDIA_TYPE}`));
        // A stream also ends when it is closed with no response at all.
        else stream.on("end", () => resolve(u16(body.length) + body));
      });
      stream.setEncoding("latin1").on("data", (piece: string) => {
        body += piece;
        if (body.length > MAX_MESSAGE) stream.destroy(new Error("the response is too long"));
      });
      stream
        .on("error", (error) => reject(new NetworkError(explain(error))))
        .on("close", () => reject(new NetworkError("the connection was closed with no reply")))
        .end(Buffer.from(query, "latin1"));
    });
  return {
    peer,
    localPort: socket.localPort ?? 0,
    read: async () => responses.shift(),
    async write(framed) {
      const response = post(framed.slice(2));
      response.catch(() => {});
      responses.push(response);
    },
    close: () => session.destroy(),
    destroy: () => session.destroy(),
  };
}
