// Whether the servers' configs agree with each other.

import { formatAddress } from "../dns/address";
import type { Name } from "../dns/name";
import { type AddressLine, isResolver, zoneLines } from "../formats/configs/config";
import type { Problems } from "../formats/problems";
import type { Setup } from "../server/setup";
import { sameKey } from "../transfer/tsig";
import type { Hierarchy, Member } from "./hierarchy";

export function checkConfigs(lab: Hierarchy, problems: Problems): void {
  for (const member of lab.members) {
    const { setup } = member;
    if (!setup) continue;
    const { config } = setup;
    checkHasStart(setup, problems);
    for (const line of config.SP) checkTransfer(lab, member, line, problems);
    if (isResolver(config)) checkStarts(lab, setup, problems);
    const [first] = config.DD;
    if (!first) continue;
    for (const { domain } of zoneLines(config)) {
      if (config.DD.some((line) => domain.isWithin(line.domain))) continue;
      const fault = `${member.name} holds ${domain}, but its DD lines do not cover it, so it refuses questions about its own zone`;
      problems.error(first.place, "dd-excludes-zone", `${fault}; add "${domain} DD 127.0.0.1", or remove the DD lines`);
    }
  }
}

export function checkHasStart({ path, valid, config }: Setup, problems: Problems): void {
  if (valid && isResolver(config) && config.ST.length + config.DD.length + config.FW.length === 0) {
    problems.warn(
      { path, line: 0 },
      "no-roots",
      'this is a resolver with nowhere to start, so every lookup fails; add "root ST FILE"',
    );
  }
}

function checkTransfer(
  lab: Hierarchy,
  secondary: Member,
  { domain, server, place }: AddressLine,
  problems: Problems,
): void {
  const primary = lab.memberAt(server);
  const seen = `so ${secondary.name} never gets ${domain} and cannot answer for it`;
  if (!primary || primary === secondary || !lab.holds(primary, domain)) {
    const real = lab.zones.get(domain.key)?.primary;
    const fault =
      primary === secondary
        ? "is this server itself"
        : primary
          ? `is ${primary.name}, which does not hold the zone`
          : "is no server of the lab";
    problems.error(
      place,
      "no-primary",
      `${formatAddress(server)} ${fault}, ${seen}; write the primary's address${real ? `, ${real.address.address}` : ""}`,
    );
    return;
  }
  const mend = primary.setup && secondary.setup && missingPermission(primary.setup, secondary.setup, secondary, domain);
  if (mend) problems.error(place, "transfer-denied", `${primary.name} would deny this transfer, ${seen}; ${mend}`);
}

/** The line that a transfer still needs, by the rules of `Zones.offer`. */
function missingPermission(primary: Setup, secondary: Setup, { address }: Member, zone: Name): string | undefined {
  const { SS, OP } = primary.config;
  const lines = SS.filter(({ domain }) => domain.equals(zone));
  const [wanted, own] = [primary, secondary].map(({ transferKeys }) => transferKeys?.get(zone.key));
  const isOpen = OP.findLast(({ switches }) => switches.transfers)?.switches.transfers === "any";
  // With a key and no SS line at all, the key alone decides.
  const isListed = lines.length > 0 ? lines.some(({ server }) => server.address === address.address) : wanted;
  if (!isListed && !isOpen) return `add "${zone} SS ${address.address}" to ${primary.path}`;
  // A key file that cannot be read has been reported already.
  if (!wanted?.[0] || own?.length === 0 || wanted.some((key) => sameKey(key, own?.[0]))) return undefined;
  return `give ${secondary.path} a TK line with the primary's key ${wanted[0].name}, with the same algorithm and secret`;
}

function checkStarts(lab: Hierarchy, { config, roots }: Setup, problems: Problems): void {
  for (const { domain, server, place } of roots.servers.filter(({ server: { address } }) => !address.includes(":"))) {
    const member = lab.memberAt(server);
    if (member && lab.holds(member, domain)) continue;
    const fault = member
      ? `${member.name}, which does not hold ${domain.isRoot ? "the root zone" : domain}`
      : "no server of the lab";
    problems.error(
      place,
      "lame-root",
      `${formatAddress(server)} is ${fault}, so lookups that start there fail; write a root server's address`,
    );
  }
  for (const { domain, server, place } of [...config.DD, ...config.FW]) {
    if (!lab.memberAt(server))
      problems.warn(
        place,
        "unknown-server",
        `${formatAddress(server)} is no server of the lab, so it is never asked about ${domain}; correct the address`,
      );
  }
}
