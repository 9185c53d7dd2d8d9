import { createSocket, type SocketOptions } from "node:dgram";
import { connect, createServer, type Socket } from "node:net";
import { type Endpoint, isIPv6 } from "../../dns/address";
import type { Bytes } from "../../dns/bytes";
import type { GroupSocket, Sockets } from "../../runtime/sockets";
import { systemError } from "../../runtime/system-error";
import { afterBatch, inNextBatch } from "./datagram-batch";
import { peerOf, startListening, wrap } from "./tcp-stream";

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
      (buffer, from) => inNextBatch(() => open && receive(buffer.toString("latin1"), from)),
    );
    let open = true;
    const close = (): Promise<void> =>
      new Promise((closed) => {
        if (open) afterBatch(() => socket.close(closed));
        else closed();
        open = false;
      });
    const send = (bytes: Bytes, to: Endpoint): void => {
      // A forged datagram can claim port 0, to which Node refuses to send by throwing.
      if (!open || to.port === 0) return;
      const buffer = bufferOf(bytes);
      afterBatch(() => socket.send(buffer, to.port, to.address));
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
            socket.send(bufferOf(bytes), to.port, to.address);
          }),
      });
    });
  });
}

export const nodeSockets: Sockets = {
  bind: (local, receive) => openUdp(local, receive, false),
  share: (local, receive) => openUdp(local, receive, true),

  async listen(local, accept, secure) {
    if (secure) return (await import("./secure-sockets")).listenSecurely(local, accept, secure);
    // Half-open, because a client may close its side and still wait for its answers.
    return startListening(
      createServer({ allowHalfOpen: true, noDelay: true }, (socket) => accept(wrap(socket, peerOf(socket)))),
      local,
    );
  },

  async connect(to, from, timeoutMs, secure) {
    if (!secure) return wrap(await connectTcp(to, from, timeoutMs), to);
    const { connectSecurely } = await import("./secure-sockets");
    return connectSecurely(await connectTcp(to, from, timeoutMs), to, timeoutMs, secure);
  },
};

function connectTcp(to: Endpoint, from: Endpoint, timeoutMs: number): Promise<Socket> {
  return new Promise((resolve, reject) => {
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
      resolve(socket);
    });
  });
}
