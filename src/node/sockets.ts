import { createSocket, type SocketOptions } from "node:dgram";
import { connect, createServer, type Socket } from "node:net";
import { type Endpoint, isIPv6 } from "../dns/address";
import type { Bytes } from "../dns/bytes";
import { LIMITS } from "../dns/limits";
import { type GroupSocket, type Sockets, systemError, type TcpSocket } from "../runtime/sockets";
import { systemTime } from "./time";

/** Every address here is numeric. Node's own `lookup` would cost each datagram a turn of the event loop. */
const lookup: NonNullable<SocketOptions["lookup"]> = (address, _options, done) =>
  done(null, address, isIPv6(address) ? 6 : 4);

const bufferOf = (bytes: Bytes): Buffer => Buffer.from(bytes, "latin1");

const ignore = (): void => {};

function openUdp(
  local: Endpoint,
  receive: (bytes: Bytes, from: Endpoint) => void,
  isShared: boolean,
): Promise<GroupSocket> {
  return new Promise((resolve, reject) => {
    const type = isIPv6(local.address) ? "udp6" : "udp4";
    const socket = createSocket(
      { type, lookup, reuseAddr: isShared, ipv6Only: isShared && type === "udp6" },
      (buffer, from) => receive(buffer.toString("latin1"), from),
    );
    let open = true;
    const close = (): Promise<void> =>
      new Promise((closed) => {
        if (open) socket.close(closed);
        else closed();
        open = false;
      });
    const send = (bytes: Bytes, to: Endpoint): void => {
      // A forged datagram can claim port 0, to which Node refuses to send by throwing.
      if (open && to.port !== 0) socket.send(bufferOf(bytes), to.port, to.address);
    };
    // An interface may be gone at any moment, or joined already. What is lost then is lost as on any network.
    const ifPossible = (act: () => void): void => {
      try {
        act();
      } catch {}
    };
    const failed = (error: Error): void => void close().then(() => reject(error));
    socket.once("error", failed);
    socket.bind(local.port, local.address, () => {
      socket.off("error", failed).on("error", ignore);
      // RFC 6762 §11
      if (isShared) ifPossible(() => void [socket.setMulticastTTL(255), socket.setTTL(255)]);
      resolve({
        local: { address: local.address, port: socket.address().port },
        send,
        close,
        join: (group, via) => ifPossible(() => socket.addMembership(group, via)),
        sendVia: (via, bytes, to) =>
          ifPossible(() => {
            socket.setMulticastInterface(via);
            send(bytes, to);
          }),
      });
    });
  });
}

export const nodeSockets: Sockets = {
  bind: (local, receive) => openUdp(local, receive, false),
  share: (local, receive) => openUdp(local, receive, true),

  listen: (local, accept) =>
    new Promise((resolve, reject) => {
      const sockets = new Set<Socket>();
      // Half-open, because a client may close its side and still wait for its answers.
      const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
        // At the limit the oldest connection makes room, so that idle ones cannot shut out a real client.
        const [oldest] = sockets;
        if (oldest && sockets.size >= LIMITS.tcpConnections) sockets.delete(oldest.destroy());
        sockets.add(socket.on("close", () => sockets.delete(socket)));
        accept(wrap(socket, { address: socket.remoteAddress ?? "", port: socket.remotePort ?? 0 }));
      });
      server.on("error", reject);
      server.listen({ port: local.port, host: local.address, backlog: LIMITS.tcpConnections }, () =>
        resolve({
          close: () =>
            new Promise((closed) => {
              server.close(() => closed());
              for (const socket of sockets) socket.destroy();
            }),
        }),
      );
    }),

  connect: (to, from, timeoutMs) =>
    new Promise((resolve, reject) => {
      const socket = connect({
        host: to.address,
        port: to.port,
        localAddress: from.address,
        localPort: from.port,
        noDelay: true,
      });
      const timer = setTimeout(() => socket.destroy(systemError("ETIMEDOUT")), timeoutMs);
      socket.once("close", () => clearTimeout(timer)).once("error", reject);
      socket.once("connect", () => {
        clearTimeout(timer);
        resolve(wrap(socket, to));
      });
    }),
};

/** A peer that always keeps up never makes a connection wait. So after this many bytes it lets everything else have a turn. */
const TURN_BYTES = 16_384;

function wrap(socket: Socket, peer: Endpoint): TcpSocket {
  socket.on("error", ignore);
  const until = (...names: string[]): Promise<void> =>
    new Promise((resolve) => {
      const done = (): void => {
        for (const name of names) socket.off(name, done);
        resolve();
      };
      for (const name of names) socket.on(name, done);
    });
  let draining: Promise<void> | undefined;
  let moved = 0;
  const takeTurns = async ({ length }: Bytes): Promise<void> => {
    moved += length;
    if (moved < TURN_BYTES) return;
    moved = 0;
    await systemTime.nextTurn();
  };
  return {
    peer,
    localPort: socket.localPort ?? 0,
    async read() {
      for (;;) {
        const bytes: Bytes | undefined = socket.read()?.toString("latin1");
        if (bytes) return takeTurns(bytes).then(() => bytes);
        if (socket.readableEnded || socket.destroyed) return undefined;
        await until("readable", "end", "close");
      }
    },
    async write(bytes) {
      if (!socket.writable || socket.write(bytes, "latin1")) return takeTurns(bytes);
      draining ??= until("drain", "close").then(() => {
        draining = undefined;
      });
      await draining;
      await takeTurns(bytes);
    },
    close() {
      socket.setTimeout(LIMITS.tcpIdleMs, () => socket.destroy()).end(() => socket.destroy());
    },
    destroy: () => void socket.destroy(),
  };
}
