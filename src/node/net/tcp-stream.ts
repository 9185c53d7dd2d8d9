// Node's streams and servers as the `TcpSocket` and `TcpListener` of the runtime.

import type { Server, Socket } from "node:net";
import type { Endpoint } from "../../dns/address";
import type { Bytes } from "../../dns/bytes";
import { LIMITS } from "../../dns/limits";
import type { TcpListener, TcpSocket } from "../../runtime/sockets";
import { systemTime } from "../time";

export const peerOf = (socket: Pick<Socket, "remoteAddress" | "remotePort">): Endpoint => ({
  address: socket.remoteAddress ?? "",
  port: socket.remotePort ?? 0,
});

export function startListening(server: Server, local: Endpoint): Promise<TcpListener> {
  const sockets = new Set<Socket>();
  server.prependListener("connection", (socket: Socket) => {
    // At the limit the oldest connection makes room, so that idle ones cannot shut out a real client.
    const [oldest] = sockets;
    if (oldest && sockets.size >= LIMITS.tcpConnections) sockets.delete(oldest.destroy());
    sockets.add(socket.on("close", () => sockets.delete(socket)));
  });
  const close = (): Promise<void> =>
    new Promise((closed) => {
      server.close(() => closed());
      for (const socket of sockets) socket.destroy();
    });
  return new Promise((resolve, reject) =>
    server
      .on("error", reject)
      .listen({ port: local.port, host: local.address, backlog: LIMITS.tcpConnections }, () => resolve({ close })),
  );
}

/** A peer that always keeps up never makes a connection wait. So after this many bytes it lets everything else have a turn. */
const TURN_BYTES = 16_384;

export function wrap(socket: Socket, peer: Endpoint): TcpSocket {
  socket.on("error", () => {});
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
