// Decides who gets a NOTIFY when a zone has changed, and keeps track of those that are under way.

import { type Address, type Endpoint, sameEndpoint } from "../../dns/address";
import type { Name } from "../../dns/name";
import { targetOf } from "../../dns/record";
import type { Zone } from "../../dns/zone";
import type { RemoteServer, ZoneConfig } from "../../formats/configs/config";
import type { Runtime } from "../../runtime/runtime";
import { type FetchSettings, usesAxfr } from "../../transfer/fetch";
import { notify } from "../../transfer/notify";

/** Gives a name server's addresses. Unless it `mayAsk` other servers, it knows only those in its own zones. */
export type HostFinder = (host: Name, mayAsk: boolean) => Promise<Address[]>;

/** A secondary that takes longer than this to acknowledge a NOTIFY is not waited for. */
const NOTIFY_WAIT_MS = 500;

export class Announcer {
  /** Hosts that have asked for a standard transfer, and so will understand a NOTIFY. */
  readonly standardPeers = new Set<string>();
  private readonly sending = new Set<Promise<unknown>>();
  private isStopped = false;

  constructor(
    private readonly runtime: Runtime,
    private readonly settings: FetchSettings & { readonly address: Endpoint },
    private readonly findHost: HostFinder,
  ) {}

  announce(zone: Zone, { notified, notifiesServers: keyFor }: ZoneConfig, isAtStart: boolean): void {
    for (const target of notified) this.track(this.send(zone, target));
    if (!keyFor) return;
    // The server that the SOA names is where the change came from (RFC 1996 §3.2).
    const hosts = zone.servers
      .flatMap((record) => targetOf(record) ?? [])
      .filter((host) => !host.equals(zone.timers.primary));
    // With a key, a NOTIFY to its own address may be meant for another of its views.
    const isSelf = (server: Address): boolean =>
      sameEndpoint(this.runtime.network.locate(server), this.settings.address) && !keyFor(server.address);
    for (const host of hosts)
      this.track(
        this.findHost(host, !isAtStart).then((found) => {
          const others = found.filter(
            (each) => !isSelf(each) && !notified.some(({ server }) => server.address === each.address),
          );
          return Promise.all(others.map((server) => this.send(zone, { server, key: keyFor(server.address) })));
        }),
      );
  }

  /** Resolves when the secondaries that are there have heard of any change. */
  async settled(): Promise<void> {
    if (this.sending.size > 0)
      await Promise.race([Promise.all(this.sending), this.runtime.clock.sleep(NOTIFY_WAIT_MS)]);
  }

  stop(): void {
    this.isStopped = true;
  }

  private track(work: Promise<unknown>): void {
    const tracked: Promise<unknown> = work.finally(() => this.sending.delete(tracked));
    this.sending.add(tracked);
  }

  private async send(zone: Zone, { server, key }: Pick<RemoteServer, "server" | "key">): Promise<void> {
    const { network } = this.runtime;
    const peer = network.locate(server);
    // The course's secondaries know no NOTIFY; they find out at their next refresh.
    const understands = key || usesAxfr(this.settings.protocol, peer) || this.standardPeers.has(peer.address);
    // An SS line for an address at which no server of the lab is lets a client transfer the zone.
    if (understands && network.routes.toSocket(peer) && !this.isStopped)
      await notify(this.runtime, zone, peer, this.settings.timeoutMs, key);
  }
}
