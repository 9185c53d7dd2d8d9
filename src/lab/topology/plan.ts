// The address plan: which real socket stands behind each address of a lab. It is also what seals the lab.
import { type Endpoint, formatAddress, LOCALHOST } from "../../dns/address";
import type { Protocol } from "../../dns/message";
import type { SecureTransport } from "../../runtime/events";
import type { Routes, Source } from "../../runtime/routes";

export const NETWORK_MODES = ["loopback", "ports", "native"] as const;
export type NetworkMode = (typeof NETWORK_MODES)[number];

export interface PlanEntry {
  readonly name: string;
  /** What the zones call it. Only a running lab knows that. */
  readonly hosts?: readonly string[] | undefined;
  /** What files, logs and screens show. */
  readonly address: Endpoint;
  /** Further addresses that lead to it. */
  readonly aliases?: readonly string[] | undefined;
  readonly protocol: Protocol;
  /** It is someone else's program. */
  readonly foreign: boolean;
  readonly socket: Endpoint;
  /** Further lab ports on which it listens, each with its real socket. */
  readonly others: readonly {
    readonly port: number;
    readonly socket: Endpoint;
    /** The sockets for TLS and HTTPS are opened only when something asks for them. */
    readonly use: "transfers" | "questions" | SecureTransport;
  }[];
  readonly source: Source;
}

/** An address that a client has asked to send from, and the real source that stands for it. */
export interface PlanClient {
  readonly address: string;
  readonly source: Source;
}

/** Plain data, so that servers and clients in other processes can be handed it. */
export interface Plan {
  readonly mode: NetworkMode;
  /** The port and protocol of an address that is not in the lab. */
  readonly port: number;
  readonly protocol: Protocol;
  readonly entries: readonly PlanEntry[];
  readonly clients?: readonly PlanClient[];
}

/** A plan, indexed both ways. */
export class AddressMap {
  private readonly listening = new Map<string, { readonly entry: PlanEntry; readonly socket: Endpoint }>();
  private readonly byAddress = new Map<string, PlanEntry>();
  private readonly labEndpoints = new Map<string, Endpoint>();
  /** Who sends from a real address or, in `ports` mode, from a real port. */
  private readonly senders = new Map<string | number, string>();

  /** Each server's further addresses, by its first. */
  readonly aliases = new Map<string, readonly string[]>();

  constructor(public plan: Plan) {
    for (const entry of plan.entries) {
      const { address } = entry.address;
      for (const { port, socket } of [{ port: entry.address.port, socket: entry.socket }, ...entry.others]) {
        this.listening.set(formatAddress({ address, port }), { entry, socket });
        this.labEndpoints.set(formatAddress(socket), { address, port });
      }
      if (!this.byAddress.has(address) || entry.address.port === plan.port) this.byAddress.set(address, entry);
      this.addSender({ address, source: entry.source });
      if (entry.aliases) this.aliases.set(address, entry.aliases);
      for (const alias of entry.aliases ?? []) this.byAddress.set(alias, entry);
    }
    for (const client of plan.clients ?? []) this.addSender(client);
  }

  addClient(client: PlanClient): void {
    if (this.sourceFor(client.address)) return;
    this.plan = { ...this.plan, clients: [...(this.plan.clients ?? []), client] };
    this.addSender(client);
  }

  /** Where packets must leave from, to be taken for those of a lab address. */
  sourceFor(address: string): Source | undefined {
    if (address === LOCALHOST) return { address };
    return (this.byAddress.get(address) ?? this.plan.clients?.find((client) => client.address === address))?.source;
  }

  private addSender({ address, source }: PlanClient): void {
    const { ports } = source;
    if (!ports) this.senders.set(source.address, address);
    else for (let i = 0; i < ports.count; i++) this.senders.set(ports.first + i, address);
  }

  /** The server that listens at a lab endpoint, or else the one that has its address. */
  serverAt(endpoint: Endpoint): PlanEntry | undefined {
    return (
      this.listening.get(formatAddress(endpoint))?.entry ??
      (endpoint.address === LOCALHOST ? undefined : this.byAddress.get(endpoint.address))
    );
  }

  /** The routes of one of the lab's servers or of a client. Only the plan's own sockets can be reached. */
  routes(self?: { readonly source: Source }): Routes {
    return {
      locate: ({ address: given, port: written }) => {
        const address = this.byAddress.get(given)?.address.address ?? given;
        const port = written ?? this.byAddress.get(address)?.address.port ?? this.plan.port;
        const entry = this.listening.get(formatAddress({ address, port }))?.entry;
        return { address, port, protocol: entry?.protocol ?? this.plan.protocol, foreign: entry?.foreign };
      },
      toSocket: (endpoint) => this.listening.get(formatAddress(endpoint))?.socket,
      fromSocket: (socket) => {
        const { address, port } = socket;
        if (address === LOCALHOST && this.plan.mode !== "ports") return { address, port };
        return (
          this.labEndpoints.get(formatAddress(socket)) ?? {
            address: this.senders.get(address === LOCALHOST ? port : address) ?? address,
            port,
          }
        );
      },
      source: () => self?.source ?? { address: LOCALHOST },
    };
  }
}
