import { type Address, type Endpoint, isIPv6, isLoopback } from "../dns/address";
import type { Protocol } from "../dns/message";

/** Another server: where it is, and how it is asked. */
export interface Peer extends Endpoint {
  readonly protocol: Protocol;
  /** Set where the lab runs someone else's program, which may speak nothing but its `protocol`. */
  readonly foreign?: boolean | undefined;
}

/** Where a program's own queries leave from. With no `ports`, the system picks one at random. */
export interface Source {
  readonly address: string;
  readonly ports?: { readonly first: number; readonly count: number } | undefined;
}

/** How the addresses in files and logs relate to real sockets. */
export interface Routes {
  /** Completes an address from a file. */
  locate(address: Address): Peer;
  /** The real socket behind an endpoint, or nothing where no packet may go there. */
  toSocket(endpoint: Endpoint): Endpoint | undefined;
  /** What to call the sender of a packet that came from a real socket. */
  fromSocket(socket: Endpoint): Endpoint;
  source(to: Endpoint): Source;
}

/** Outside a lab, addresses are used as they are written. `own` is the address that the server listens on. */
export function directRoutes(defaults: { readonly port: number; readonly protocol: Protocol }, own?: string): Routes {
  return {
    locate: ({ address, port }) => ({ address, port: port ?? defaults.port, protocol: defaults.protocol }),
    toSocket: (endpoint) => endpoint,
    // A socket on `::` shows its IPv4 peers in IPv6's form.
    fromSocket: ({ address, port }) => ({ address: address.startsWith("::ffff:") ? address.slice(7) : address, port }),
    source(to) {
      // A primary knows its secondaries by address, so a server sends from its own where that can reach the peer.
      const usable =
        own !== undefined && isIPv6(own) === isIPv6(to.address) && (!isLoopback(own) || isLoopback(to.address));
      return { address: usable ? own : isIPv6(to.address) ? "::" : "0.0.0.0" };
    },
  };
}
