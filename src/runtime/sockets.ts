// What dnslab needs of an operating system's network. `node/net/sockets.ts` is the real one, and `memory/sockets.ts` a simulation's.
import type { Endpoint } from "../dns/address";
import type { Bytes } from "../dns/bytes";
import type { SecureTransport } from "./events";

export interface UdpSocket {
  readonly local: Endpoint;
  /** Like the network itself, it says nothing of a datagram that is lost. */
  send(bytes: Bytes, to: Endpoint): void;
  close(): Promise<void>;
}

/** A UDP socket whose port others may hold too. An interface is named by its IPv4 address, or as `::%name`. */
export interface GroupSocket extends UdpSocket {
  join(group: string, via: string): void;
  sendVia(via: string, bytes: Bytes, to: Endpoint): void;
}

export interface TcpSocket {
  readonly peer: Endpoint;
  readonly localPort: number;
  /** The next bytes to come, or nothing once the other side has closed. */
  read(): Promise<Bytes | undefined>;
  /** Resolves when more may be written. */
  write(bytes: Bytes): Promise<void>;
  /** Closes after what was written has gone out. */
  close(): void;
  destroy(): void;
}

export interface TcpListener {
  /** Also ends the connections that it accepted. */
  close(): Promise<void>;
}

/** A certificate and its private key, in PEM. */
export interface Credentials {
  readonly cert: string;
  readonly key: string;
}

/** Either kind of encryption carries the same stream of messages as TCP does, each after its length. */
export type SecureListener = Credentials & { readonly transport: SecureTransport };

/** A server's certificate must have one of `names`, and come from `ca`, or else from an authority that the system trusts. */
export interface SecureClient {
  readonly transport: SecureTransport;
  readonly names: readonly string[];
  readonly ca: string | undefined;
}

/** Failures carry the system's `code`, such as EADDRINUSE. Port 0 asks for any free port. */
export interface Sockets {
  bind(local: Endpoint, receive: (bytes: Bytes, from: Endpoint) => void): Promise<UdpSocket>;
  share(local: Endpoint, receive: (bytes: Bytes, from: Endpoint) => void): Promise<GroupSocket>;
  listen(local: Endpoint, accept: (socket: TcpSocket) => void, secure?: SecureListener): Promise<TcpListener>;
  connect(to: Endpoint, from: Endpoint, timeoutMs: number, secure?: SecureClient): Promise<TcpSocket>;
}

/** A peer could not be reached, or stopped making sense. It is never a bug of ours. */
export class NetworkError extends Error {}
