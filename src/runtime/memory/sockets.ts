import { type Endpoint, formatAddress, LOCALHOST } from "../../dns/address";
import type { Bytes } from "../../dns/bytes";
import type { TimeSource } from "../clock";
import {
  type GroupSocket,
  NetworkError,
  type SecureClient,
  type SecureListener,
  type Sockets,
  type TcpListener,
  type TcpSocket,
  type UdpSocket,
} from "../sockets";
import { systemError } from "../system-error";

const FIRST_FREE_PORT = 49152;

/** A network inside one process, on which any address can be bound. Nothing leaves it. */
export class MemorySockets implements Sockets {
  /** How long each datagram takes; nothing loses it. Tests replace this to make a bad network. */
  latency: (from: Endpoint, to: Endpoint, bytes: Bytes) => number | undefined = () => 1;

  private readonly udp = new Map<string, (bytes: Bytes, from: Endpoint) => void>();
  private readonly tcp = new Map<string, (socket: MemoryStream) => void>();
  /** Nothing is encrypted here, since nobody can listen in. A certificate is just the names that it is for, with spaces between. */
  private readonly secured = new Map<string, SecureListener | undefined>();
  private readonly members = new Set<{ readonly group: string; receive(bytes: Bytes, from: Endpoint): void }>();
  private ports = 0;

  constructor(private readonly time: TimeSource) {}

  async bind(wanted: Endpoint, receive: (bytes: Bytes, from: Endpoint) => void): Promise<UdpSocket> {
    const local = this.complete(wanted);
    const release = claim(this.udp, local, receive);
    let open = true;
    return {
      local,
      send: (bytes, to) => {
        const delay = open ? this.latency(local, to, bytes) : undefined;
        if (delay !== undefined) this.time.after(delay, () => this.deliver(bytes, local, to));
      },
      close: async () => {
        if (open) release();
        open = false;
      },
    };
  }

  /** Every socket that is bound to a group's address is a member of it. */
  async share(local: Endpoint, receive: (bytes: Bytes, from: Endpoint) => void): Promise<GroupSocket> {
    const isGroup = local.address.startsWith("224.");
    const socket = await this.bind(isGroup ? { ...local, port: 0 } : local, receive);
    const member = { group: formatAddress(local), receive };
    if (isGroup) this.members.add(member);
    const close = (): Promise<void> => {
      this.members.delete(member);
      return socket.close();
    };
    return { ...socket, close, join: () => {}, sendVia: (_, bytes, to) => socket.send(bytes, to) };
  }

  async listen(local: Endpoint, accept: (socket: TcpSocket) => void, secure?: SecureListener): Promise<TcpListener> {
    const accepted = new Set<MemoryStream>();
    const release = claim(this.tcp, local, (socket) => {
      for (const old of accepted) if (old.closed) accepted.delete(old);
      accepted.add(socket);
      accept(socket);
    });
    this.secured.set(formatAddress(local), secure);
    return {
      close: async () => {
        release();
        for (const socket of accepted) socket.destroy();
      },
    };
  }

  async connect(to: Endpoint, from: Endpoint, _timeoutMs?: number, secure?: SecureClient): Promise<TcpSocket> {
    const accept = this.tcp.get(formatAddress(to));
    if (!accept) throw systemError("ECONNREFUSED");
    const offered = this.secured.get(formatAddress(to));
    if (offered?.transport !== secure?.transport)
      throw new NetworkError(`that port does not speak ${secure?.transport ?? "plain TCP"}`);
    if (offered && !offered.cert.split(" ").some((name) => secure?.names.includes(name)))
      throw new NetworkError(`its certificate is not for ${secure?.names[0]}`);
    const [client, server] = [new MemoryStream(to, this.time), new MemoryStream(this.complete(from), this.time)];
    [client.other, server.other] = [server, client];
    accept(server);
    return client;
  }

  private deliver(bytes: Bytes, from: Endpoint, to: Endpoint): void {
    this.udp.get(formatAddress(to))?.(bytes, from);
    for (const { group, receive } of this.members) if (group === formatAddress(to)) receive(bytes, from);
  }

  private complete({ address, port }: Endpoint): Endpoint {
    return {
      address: address === "0.0.0.0" ? LOCALHOST : address,
      port: port || FIRST_FREE_PORT + (this.ports++ % 16384),
    };
  }
}

function claim<T>(table: Map<string, T>, local: Endpoint, owner: T): () => void {
  const key = formatAddress(local);
  if (table.has(key)) throw systemError("EADDRINUSE");
  table.set(key, owner);
  return () => table.delete(key);
}

class MemoryStream implements TcpSocket {
  other: MemoryStream | undefined;
  closed = false;
  /** An undefined entry is the end. */
  private readonly arrived: (Bytes | undefined)[] = [];
  private wake: (() => void) | undefined;

  constructor(
    readonly peer: Endpoint,
    private readonly time: TimeSource,
  ) {}

  get localPort(): number {
    return this.other?.peer.port ?? 0;
  }

  async read(): Promise<Bytes | undefined> {
    while (this.arrived.length === 0 && !this.closed) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    return this.closed || this.arrived[0] === undefined ? undefined : this.arrived.shift();
  }

  async write(bytes: Bytes | undefined): Promise<void> {
    const { other } = this;
    if (this.closed || !other) return;
    this.time.after(1, () => {
      other.arrived.push(bytes);
      other.wake?.();
    });
  }

  close(): void {
    void this.write(undefined);
    this.closed = true;
    this.wake?.();
  }

  destroy(): void {
    this.close();
  }
}
