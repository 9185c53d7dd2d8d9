import { type Address, type Endpoint, formatAddress } from "../dns/address";
import type { Bytes } from "../dns/bytes";
import type { Clock } from "./clock";
import { Connection } from "./connection";
import type { Packet, Task } from "./events";
import type { Peer, Routes } from "./routes";
import {
  NetworkError,
  type SecureClient,
  type SecureListener,
  type Sockets,
  type TcpListener,
  type UdpSocket,
} from "./sockets";
import { errorCode, explain } from "./system-error";

/** A fresh UDP port for talking to one peer. */
export interface QueryPort {
  readonly port: number;
  send(bytes: Bytes): void;
  close(): void;
}

/** A lab's attacker. It is told of each query that leaves, and may put datagrams onto this one program's ports. */
export type Wiretap = (query: Packet, task: Task, inject: (port: number, bytes: Bytes, from: Endpoint) => void) => void;

type Receiver = (bytes: Bytes, from: Endpoint, forged?: boolean) => void;

/** The network as protocol logic sees it: in the addresses that files use, whatever sockets are behind them. */
export class Network {
  /** Peers with which nothing is exchanged, as if the cable were cut. */
  isCut: ((peer: Endpoint) => boolean) | undefined;

  wiretap: Wiretap | undefined;
  /** The authority that certificates must come from, in PEM. Without it, those that the system trusts. */
  ca: string | undefined;
  private readonly open = new Set<() => void>();
  /** Who waits on each of its own UDP ports. Only a fixed port has more than one. */
  private readonly ownPorts = new Map<number, Set<Receiver>>();
  private fixedPort: Promise<UdpSocket> | undefined;
  private turn = 0;
  private closed = false;

  constructor(
    private readonly sockets: Sockets,
    readonly routes: Routes,
    private readonly clock: Clock,
  ) {}

  locate(address: Address): Peer {
    return this.routes.locate(address);
  }

  /** Takes datagrams on a real socket. Each response leaves from the socket that its query came to. */
  async serve(
    socket: Endpoint,
    receive: (bytes: Bytes, peer: Endpoint, reply: (bytes: Bytes) => void) => void,
  ): Promise<UdpSocket> {
    const udp: UdpSocket = await this.sockets.bind(socket, (bytes, from) => {
      const peer = this.routes.fromSocket(from);
      if (!this.isCut?.(peer)) receive(bytes, peer, (reply) => udp.send(reply, from));
    });
    return udp;
  }

  listen(socket: Endpoint, accept: (connection: Connection) => void, secure?: SecureListener): Promise<TcpListener> {
    return this.sockets.listen(
      socket,
      (tcp) => {
        const peer = this.routes.fromSocket(tcp.peer);
        if (this.isCut?.(peer)) tcp.destroy();
        else accept(new Connection(tcp, peer, this.clock));
      },
      secure,
    );
  }

  /** `receive` gets whatever comes to the port, from anyone. The port is a new one, unless it is `fixed`. */
  async dial(to: Endpoint, receive: Receiver, timeoutMs: number, fixed = false): Promise<QueryPort> {
    const socket = this.socketFor(to);
    const bind = async (): Promise<UdpSocket> => {
      const bound: UdpSocket = await this.fromOwnPort(socket, timeoutMs, (from) =>
        this.sockets.bind(from, (bytes, sender) =>
          this.deliver(bound.local.port, bytes, this.routes.fromSocket(sender)),
        ),
      );
      if (fixed) this.track(() => void bound.close());
      return bound;
    };
    if (fixed) this.fixedPort ??= bind();
    const udp = await ((fixed && this.fixedPort) || bind());
    const { port } = udp.local;
    const waiting = this.ownPorts.get(port) ?? new Set();
    this.ownPorts.set(port, waiting.add(receive));
    const close = this.track(() => {
      waiting.delete(receive);
      if (waiting.size === 0) this.ownPorts.delete(port);
      if (!fixed) void udp.close();
    });
    return { port, send: (bytes) => void (this.isCut?.(to) || udp.send(bytes, socket)), close };
  }

  /** Shows the wiretap a query that has just been sent. */
  tap(query: Packet, task: Task): void {
    if (this.wiretap && !this.isCut?.(query.peer))
      this.wiretap(query, task, (...datagram) => this.deliver(...datagram, true));
  }

  private deliver(port: number, bytes: Bytes, from: Endpoint, forged?: boolean): void {
    for (const receive of this.ownPorts.get(port) ?? []) receive(bytes, from, forged);
  }

  async connect(to: Endpoint, timeoutMs: number, secure?: Omit<SecureClient, "ca">): Promise<Connection> {
    const socket = this.socketFor(to);
    if (this.isCut?.(to)) throw new NetworkError("the link is cut");
    const tcp = await this.fromOwnPort(socket, timeoutMs, (from) =>
      this.sockets.connect(socket, from, timeoutMs, secure && { ...secure, ca: this.ca }),
    );
    const release = this.track(() => (this.closed ? tcp.destroy() : tcp.close()));
    return new Connection(tcp, { address: to.address, port: to.port }, this.clock, release);
  }

  /** True while this program has a query out from that UDP port. */
  isAskingFrom(port: number): boolean {
    return this.ownPorts.has(port);
  }

  /** Closes every port and connection that it opened, and opens no more. */
  close(): void {
    this.closed = true;
    for (const close of this.open) close();
  }

  private track(end: () => void): () => void {
    const close = (): void => {
      if (this.open.delete(close)) end();
    };
    this.open.add(close);
    if (this.closed) close();
    return close;
  }

  private socketFor(to: Endpoint): Endpoint {
    if (this.closed) throw new NetworkError("the server is stopping");
    const socket = this.routes.toSocket(to);
    if (!socket) throw new NetworkError(`${formatAddress(to)} is not in the lab's topology, so nothing is sent to it`);
    return socket;
  }

  /** Opens a socket from the source that the routes give, waiting for one of its ports if all are busy. */
  private async fromOwnPort<T>(to: Endpoint, timeoutMs: number, open: (from: Endpoint) => Promise<T>): Promise<T> {
    const { address, ports } = this.routes.source(to);
    for (let waited = 0, tries = 1; ; tries++) {
      try {
        return await open({ address, port: ports ? ports.first + (this.turn++ % ports.count) : 0 });
      } catch (error) {
        const busy = ["EADDRINUSE", "EADDRNOTAVAIL"].includes(errorCode(error) ?? "");
        if (!ports || !busy || waited >= timeoutMs) throw new NetworkError(explain(error));
        if (tries % ports.count === 0) {
          await this.clock.sleep(20);
          waited += 20;
        }
      }
    }
  }
}
