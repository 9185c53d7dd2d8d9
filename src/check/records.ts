// Whether what each zone's records point to is really there.

import { isHidden } from "../authority/zone-lookup";
import { formatIP } from "../dns/address";
import { LIMITS } from "../dns/limits";
import { Name } from "../dns/name";
import { aliasFrom, formatValue, isAddress, type ResourceRecord, targetOf } from "../dns/record";
import { reversedIP } from "../dns/reverse";
import { A, CNAME, DS, MX, NS, NSEC, PTR, RRSIG, typeName } from "../dns/types";
import type { Zone } from "../dns/zone";
import type { Problems } from "../formats/problems";
import { type Hierarchy, hostsOf, type LabZone } from "./hierarchy";

/** What a parent may hold at a cut. */
const AT_A_CUT = new Set([NS.code, DS.code, NSEC.code, RRSIG.code]);

export function checkRecords(lab: Hierarchy, problems: Problems): void {
  for (const held of lab.zones.values()) {
    const { zone } = held;
    const servers = new Set(hostsOf(zone.records.filter(({ type }) => type === NS.code)).map(({ key }) => key));
    checkSoa(lab, held, problems);
    for (const record of zone.records) {
      const { name, type } = record;
      const isOwnCut =
        AT_A_CUT.has(type) &&
        zone.get(name, NS.code) &&
        !isHidden(zone, name.parent.isWithin(zone.origin) ? name.parent : name);
      if (!isHidden(zone, name) || isOwnCut) checkRecord(lab, zone, record, problems);
      else if (!(isAddress(record) && servers.has(name.key))) {
        const fault = `the ${typeName(type)} record of ${name} lies in a part that ${zone.origin} has delegated or redirected, so it is never served`;
        problems.warn(lab.placeOf(record), "hidden-data", `${fault}; move it to the zone that holds that name`);
      }
    }
  }
}

function checkRecord(lab: Hierarchy, { origin }: Zone, record: ResourceRecord, problems: Problems): void {
  const { name, type } = record;
  const [place, target] = [lab.placeOf(record), targetOf(record)];
  const twice = origin.isRoot ? undefined : origin.rebase(Name.root, origin);
  const doubled = twice && !lab.zones.has(twice.key) && [name, target].find((each) => each?.isWithin(twice));
  // A master file's reader has pointed this out already.
  if (
    doubled &&
    !problems.list.some(
      (other) => other.code === "doubled-origin" && other.path === place.path && other.line === place.line,
    )
  ) {
    problems.warn(
      place,
      "doubled-origin",
      `${doubled} has ${origin} in it twice, so the name that was meant is not found; write it in full, with a final dot`,
    );
  }
  if (!target || target.isRoot) return;
  if (type === CNAME.code) checkAlias(lab, record, target, problems);
  else if (type === PTR.code) checkPointer(lab, record, target, problems);
  else if (type === NS.code || type === MX.code) {
    const who = type === NS.code ? "resolvers" : "mail servers";
    if (lab.lookup(target, A.code)?.kind === "alias") {
      problems.error(
        place,
        "target-is-alias",
        `the ${typeName(type)} of ${name} is ${target}, which is an alias, and ${who} need not follow one there (RFC 2181 §10.3); name the host itself`,
      );
    } else if (lab.addressesOf(target)?.length === 0) {
      problems.error(
        place,
        "target-without-address",
        `the ${typeName(type)} of ${name} is ${target}, which has no address in its own zone, so ${who} cannot find it; add an A record for it, or correct the name`,
      );
    }
  }
}

function checkAlias(lab: Hierarchy, record: ResourceRecord, first: Name, problems: Problems): void {
  const chain = [record.name];
  for (let name: Name | undefined = first; name; ) {
    const current: Name = name;
    const loops = chain.some((earlier) => earlier.equals(current));
    chain.push(current);
    const found = lab.lookup(current, A.code);
    if (loops || chain.length > LIMITS.aliases) {
      problems.error(
        lab.placeOf(record),
        "alias-loop",
        `the aliases ${chain.join(" -> ")} never end, so a lookup of ${record.name} fails; point one of them at a real host`,
      );
      return;
    }
    if (found?.kind === "no-such-name") {
      problems.error(
        lab.placeOf(record),
        "dangling-alias",
        `${record.name} is an alias for ${current}, which does not exist, so a lookup of it gets "no such name"; correct the target, or add it`,
      );
    }
    const alias: ResourceRecord | undefined =
      found?.kind === "alias"
        ? found.record
        : found?.kind === "redirect"
          ? aliasFrom(found.record, current)
          : undefined;
    name = alias && targetOf(alias);
  }
}

function checkPointer(lab: Hierarchy, record: ResourceRecord, host: Name, problems: Problems): void {
  const [ip, addresses] = [reversedIP(record.name), lab.addressesOf(host)];
  if (!ip || !addresses || addresses.some(({ data }) => data === ip)) return;
  const has = addresses.length === 0 ? "has no address" : `has the address ${addresses.map(formatValue).join(", ")}`;
  problems.warn(
    lab.placeOf(record),
    "ptr-mismatch",
    `the PTR of ${formatIP(ip)} is ${host}, which ${has}, so a reverse lookup names the wrong host; correct the PTR or the A record`,
  );
}

function checkSoa(lab: Hierarchy, held: LabZone, problems: Problems): void {
  const { origin, soa, timers, entries } = held.zone;
  const { primary, refresh, retry, expire } = timers;
  // A database with no SOASP line has named no host to be wrong about.
  const isNamed = !entries || !primary.equals(origin);
  if (isNamed && !primary.isRoot && lab.addressesOf(primary)?.length === 0) {
    const fault = `the SOASP of ${origin} is ${primary}, which is no known host, so whoever looks for the zone's primary finds none`;
    problems.warn(
      lab.placeOfPart(held, "SOASP"),
      "unknown-primary",
      `${fault}; write the name of ${held.primary.name} (${held.primary.address.address})`,
    );
  }
  // The reader has pointed out an expiry below the refresh.
  if (expire >= refresh && (refresh === 0 || retry === 0 || expire < refresh + retry)) {
    const seen =
      refresh === 0 || retry === 0
        ? "a secondary would ask without pause"
        : "a secondary's copy would expire before it could try a failed check again";
    problems.warn(
      lab.placeOf(soa),
      "soa-timers",
      `${origin} has refresh ${refresh}, retry ${retry} and expire ${expire}, so ${seen}; keep all three above 0, and the expiry well above the other two together`,
    );
  } else if (retry > refresh) {
    problems.warn(
      lab.placeOfPart(held, "SOARETRY"),
      "soa-timers",
      `${origin} has retry ${retry} above refresh ${refresh}, so a secondary waits longer after a failure than after a success; make the retry the shorter`,
    );
  }
}
