// The local links on which multicast DNS is spoken: the machine's own interfaces, or a lab's one link on loopback.

import { type Endpoint, isLoopback, LOCALHOST } from "../dns/address";
import type { Bytes } from "../dns/bytes";
import type { Routes } from "./routes";
import type { Sockets } from "./sockets";

// RFC 6762 §3
export const MDNS_PORT = 5353;
export const GROUP_V4 = { address: "224.0.0.251", port: MDNS_PORT };
/** One interface in one address family. */
export interface Link {
  readonly name: string;
  readonly group: Endpoint;
  /** This host's addresses on the interface, of both families. */
  readonly addresses: readonly string[];
  /** To everyone on the link or, with `to`, to one host. */
  send(bytes: Bytes, to?: Endpoint): void;
}

export interface LinkListener {
  /** Only what comes from a host on the link gets here (RFC 6762 §11). */
  receive(bytes: Bytes, from: Endpoint, link: Link): void;
  changed(): void;
}

export interface Links {
  readonly all: readonly Link[];
  close(): Promise<void>;
}

export type OpenLinks = (listener: LinkListener) => Promise<Links>;

/** A lab host's link. `own` and `group` are real sockets, and `routes` give the lab's names for them. */
export function labLink(sockets: Sockets, routes: Routes, address: string, own: Endpoint, group: Endpoint): OpenLinks {
  return async (listener) => {
    const receive = (bytes: Bytes, from: Endpoint): void => {
      const peer = routes.fromSocket(from);
      if (isLoopback(from.address) || routes.toSocket(peer)) listener.receive(bytes, peer, link);
    };
    const link: Link = {
      name: "lab",
      group: GROUP_V4,
      addresses: [address],
      send: (bytes, to) =>
        unicast.sendVia(own.address, bytes, to ? (routes.toSocket(to) ?? (isLoopback(to.address) ? to : own)) : group),
    };
    const unicast = await sockets.share(own, receive);
    const members = await sockets.share(group, receive).catch(async (error: unknown) => {
      await unicast.close();
      throw error;
    });
    members.join(group.address, LOCALHOST);
    return { all: [link], close: async () => void (await Promise.all([unicast.close(), members.close()])) };
  };
}
