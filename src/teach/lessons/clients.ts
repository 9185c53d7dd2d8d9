// Chooses the addresses to ask from, so that no hole in an access list can lie between two of them.

import type { Hierarchy } from "../../check/hierarchy";
import { formatIP, isInNetwork, type Network, parseNetwork } from "../../dns/address";
import { u32 } from "../../dns/bytes";
import { ByteReader } from "../../dns/reader";
import { elementsOf, labHost } from "../../formats/configs/access";
import { rulesIn } from "../../formats/configs/config";
import type { TaskCheck } from "./lesson-file";

/** No host sends from these. */
const RESERVED = ["0.0.0.0/8", "127.0.0.0/8", "224.0.0.0/3"];

/** The lab's lists cut the IPv4 addresses into ranges, and treat all of one range alike. This gives one from each. */
export function clientsToTry(lab: Hierarchy, clients: NonNullable<TaskCheck["clients"]>): string[] {
  const within = (clients.within ?? ["0.0.0.0/0"]).map(parseNetwork);
  const except = [...(clients.except ?? []), ...RESERVED].map(parseNetwork);
  const cuts = [...within, ...except, ...networksIn(lab)]
    .filter(({ ip }) => ip.length === 4)
    .flatMap(({ ip, bits }) => {
      const size = 2 ** (32 - bits);
      const first = Math.floor(new ByteReader(ip).u32() / size) * size;
      return [first, first + size];
    });
  const sorted = [...new Set(cuts)].sort((a, b) => a - b);
  return sorted
    .slice(1)
    .map((end, i) => u32(Math.min((sorted[i] ?? 0) + 1, end - 1)))
    .filter((ip) => within.some((each) => isInNetwork(ip, each)) && !except.some((each) => isInNetwork(ip, each)))
    .map(formatIP);
}

function networksIn({ members }: Hierarchy): Network[] {
  return members.flatMap(({ address, setup }) => {
    const rules = [setup?.config.blackhole ?? [], setup?.config.views.flatMap(rulesIn) ?? []].flat();
    return [
      // These two are what localhost and localnets stand for.
      parseNetwork(address.address),
      ...labHost(address.address).interfaces,
      ...rules.flatMap(({ list }) => elementsOf(list)).flatMap((each) => (each.kind === "network" ? each.network : [])),
    ];
  });
}
