// Draws up a lab's address plan, in one of three modes.

import { type Endpoint, formatAddress, LOCALHOST } from "../../dns/address";
import { UserError } from "../../formats/problems";
import { SECURE_PORTS } from "../../runtime/events";
import type { Source } from "../../runtime/routes";
import type { Sockets } from "../../runtime/sockets";
import { errorCode } from "../../runtime/system-error";
import { QUERY_PORT, TRANSFER_PORT } from "../../transfer/fetch";
import type { NetworkMode, Plan, PlanEntry } from "./plan";
import type { Topology, TopologyServer } from "./topology";

const DNS_PORT = 53;
const FIRST_UNPRIVILEGED = 1024;
/** `ports` mode keeps below the range from which systems pick clients' source ports. */
const [FIRST_BLOCK, LAST_PORT] = [10_000, 32_767];
const LARGEST_BLOCK = 64;

type Placement = Pick<PlanEntry, "socket" | "others" | "source">;

/** Without a `mode` it is `loopback`, or `ports` where only 127.0.0.1 can be bound, as on macOS. */
export async function makePlan(topology: Topology, sockets: Sockets, wanted?: NetworkMode): Promise<Plan> {
  const hasRange =
    wanted === "ports" ||
    wanted === "native" ||
    (await bindError(sockets, { address: "127.0.0.2", port: 0 })) !== "EADDRNOTAVAIL";
  if (wanted === "loopback" && !hasRange)
    throw new UserError("this machine has only 127.0.0.1 on loopback; use --network ports");
  const mode = wanted ?? (hasRange ? "loopback" : "ports");
  const place = await { loopback, ports, native }[mode](topology.servers, sockets);
  const entries: PlanEntry[] = [];
  for (const server of topology.servers) {
    const { name, address, aliases, protocol, program } = server;
    entries.push({
      name,
      address,
      ...(aliases && { aliases }),
      protocol,
      foreign: program.kind === "command",
      ...(await place(server)),
    });
  }
  return { mode, port: topology.port, protocol: topology.protocol, entries };
}

const CLIENT_PORTS = 4;

/** A source that nothing in the plan has yet. In `ports` mode it lies at the far end from the servers' blocks. */
export function clientSource({ mode, entries, clients = [] }: Plan): Source {
  if (mode === "ports")
    return {
      address: LOCALHOST,
      ports: { first: LAST_PORT - CLIENT_PORTS * (clients.length + 1), count: CLIENT_PORTS },
    };
  const taken = new Set([...entries, ...clients].map(({ source }) => source.address));
  for (let n = 1; ; n++)
    if (!taken.has(`127.252.${n >> 8}.${n & 255}`)) return { address: `127.252.${n >> 8}.${n & 255}` };
}

type Placer = (server: TopologyServer) => Placement | Promise<Placement>;

const transfersAt = (server: TopologyServer, socket: Endpoint): Placement["others"] =>
  server.address.port === QUERY_PORT ? [{ port: TRANSFER_PORT, socket, use: "transfers" }] : [];

/** What is added to the ports of TLS and HTTPS, since only root may have them as they are. */
const SECURE_OFFSET = 8000;

/** Gives the sockets for TLS and HTTPS to the first of our servers at each address, unless the topology uses their ports. */
function secureSockets(
  servers: readonly TopologyServer[],
): (server: TopologyServer, socketFor: (port: number, i: number) => Endpoint) => Placement["others"] {
  const taken = new Set(servers.map(({ address }) => formatAddress(address)));
  return ({ address: { address }, program }, socketFor) =>
    (["tls", "https"] as const).flatMap((use, i) => {
      const port = SECURE_PORTS[use];
      const claims = [port, port + SECURE_OFFSET].map((each) => formatAddress({ address, port: each }));
      if (program.kind !== "server" || claims.some((claim) => taken.has(claim))) return [];
      for (const claim of claims) taken.add(claim);
      return [{ port, use, socket: socketFor(port, i) }];
    });
}

/** a.b.c.d listens on 127.b.c.d. */
function loopback(servers: readonly TopologyServer[], sockets: Sockets): Placer {
  const mapped = (address: string): string => address.replace(/^\d+/, "127");
  const owners = new Map<string, TopologyServer>();
  const real = new Map<string, string>();
  for (const server of servers) {
    const [{ address }, wanted] = [server.address, mapped(server.address.address)];
    const other = owners.get(wanted) ?? server;
    if (other.address.address !== address) {
      const both = `${other.name} (${other.address.address}) and ${server.name} (${address})`;
      throw new UserError(
        `${both} would both listen on ${wanted}; change one of the addresses, or use --network ports`,
      );
    }
    owners.set(wanted, server);
    real.set(address, wanted);
  }
  // 127.0.0.1 is left to clients, so that none is taken for a server. The other two are the network's own.
  let spare = 0;
  for (const [address, wanted] of real) {
    if (![LOCALHOST, "127.0.0.0", "127.255.255.255"].includes(wanted)) continue;
    do spare++;
    while (owners.has(`127.254.${spare >> 8}.${spare & 255}`));
    real.set(address, `127.254.${spare >> 8}.${spare & 255}`);
  }

  const used = new Set(servers.map(({ address }) => formatAddress(address)));
  const secure = secureSockets(servers);
  return async (server) => {
    const address = real.get(server.address.address) ?? LOCALHOST;
    let { port } = server.address;
    if (port < FIRST_UNPRIVILEGED) {
      const inLab = (): string => formatAddress({ address: server.address.address, port });
      for (port = QUERY_PORT; used.has(inLab()) || (await bindError(sockets, { address, port })) === "EADDRINUSE"; )
        port++;
      used.add(inLab());
    }
    return {
      socket: { address, port },
      others: [
        ...transfersAt(server, { address, port: TRANSFER_PORT }),
        ...secure(server, (usual) => ({ address, port: usual + SECURE_OFFSET })),
      ],
      source: { address },
    };
  };
}

/** Each server gets a block of ports on 127.0.0.1: some to listen on, and the rest to send from, by which others know it. */
function ports(servers: readonly TopologyServer[], sockets: Sockets): Placer {
  const block = Math.max(4, Math.min(LARGEST_BLOCK, Math.floor((LAST_PORT - FIRST_BLOCK) / servers.length / 2)));
  const at = (port: number): Endpoint => ({ address: LOCALHOST, port });
  const secure = secureSockets(servers);
  const forTls = block >= 8 ? 2 : 0;
  let next = FIRST_BLOCK;
  return async (server) => {
    while (next + block <= LAST_PORT) {
      const first = next;
      next += block;
      if ((await bindError(sockets, at(first))) || (await bindError(sockets, at(first + 1)))) continue;
      return {
        socket: at(first),
        others: [
          ...transfersAt(server, at(first + 1)),
          ...(forTls > 0 ? secure(server, (_, i) => at(first + block - forTls + i)) : []),
        ],
        source: { address: LOCALHOST, ports: { first: first + 2, count: block - 2 - forTls } },
      };
    }
    throw new UserError(`no free ports are left for ${server.name}; stop other labs, or make this one smaller`);
  };
}

/** Addresses as written, for a network namespace that has them all. Servers also answer on port 53 where they can. */
function native(servers: readonly TopologyServer[], sockets: Sockets): Placer {
  const onDnsPort = new Set(servers.flatMap(({ address }) => (address.port === DNS_PORT ? [address.address] : [])));
  const secure = secureSockets(servers);
  return async (server) => {
    const { address } = server.address;
    if ((await bindError(sockets, { address, port: 0 })) === "EADDRNOTAVAIL") {
      throw new UserError(
        `this machine does not have ${server.name}'s address, ${address}; use dnslab shell, or leave out --network native`,
      );
    }
    const others = [
      ...transfersAt(server, { address, port: TRANSFER_PORT }),
      ...secure(server, (port) => ({ address, port })),
    ];
    if (!onDnsPort.has(address) && !(await bindError(sockets, { address, port: DNS_PORT }))) {
      others.push({ port: DNS_PORT, socket: { address, port: DNS_PORT }, use: "questions" });
      onDnsPort.add(address);
    }
    return { socket: server.address, others, source: { address } };
  };
}

/** Why a socket cannot be had, for UDP or for TCP. Nothing where it can. */
async function bindError(sockets: Sockets, local: Endpoint): Promise<string | undefined> {
  try {
    await (await sockets.bind(local, () => {})).close();
    if (local.port !== 0) await (await sockets.listen(local, (socket) => socket.destroy())).close();
    return undefined;
  } catch (error) {
    return errorCode(error) ?? "failed";
  }
}
