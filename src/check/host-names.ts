// A domain name may hold any bytes, but one that names a host may not (RFC 952, RFC 1123 §2.1). BIND calls this check-names.
import type { Bytes } from "../dns/bytes";
import { Name, splitLabels } from "../dns/name";
import { ByteReader } from "../dns/reader";
import type { ResourceRecord } from "../dns/record";
import { readFields, typeName } from "../dns/types";
import type { Place } from "../formats/problems";
import type { Report } from "./zone-set";

type Rule = "host" | "mailbox";

/** By type, what its owner must be. */
const OWNERS: Readonly<Record<string, Rule>> = {
  A: "host",
  AAAA: "host",
  MX: "host",
  WKS: "host",
  MB: "mailbox",
  MG: "mailbox",
};

/** By type, what each name in its data must be. */
const TARGETS: Readonly<Record<string, readonly Rule[]>> = {
  NS: ["host"],
  MX: ["host"],
  SRV: ["host"],
  AFSDB: ["host"],
  RT: ["host"],
  PTR: ["host"],
  SVCB: ["host"],
  HTTPS: ["host"],
  SOA: ["host", "mailbox"],
  RP: ["mailbox"],
  MINFO: ["mailbox", "mailbox"],
};

const HOST_LABEL = /^[a-z\d]([a-z\d-]*[a-z\d])?$/i;
/** Addresses that are published under names which are no host's: a wildcard, Active Directory's catalogue, SPF's `exists`. */
const NO_HOST_PART = /^(\*\.|gc\._msdcs\.|(.*\.)?_spf(_verify|_rate)?\.)/i;
/** DNS-SD's browsing domains are PTR records in a reverse zone, and name no host (RFC 6763 §11). */
const BROWSING = /^(b|db|r|dr|lb)\._dns-sd\._udp\./i;

/** The first label that breaks the rule. A mailbox's own first label may be any printable word. */
const badLabel = (labels: readonly Bytes[], rule: Rule): Bytes | undefined =>
  labels.find((label, i) => !(rule === "mailbox" && i === 0 ? /^[!-~]+$/ : HOST_LABEL).test(label));

export function checkHostNames(record: ResourceRecord, place: Place, report: Report): void {
  const type = typeName(record.type);
  const judge = (what: string, name: Name, rule: Rule, skipped = 0): void => {
    const label = badLabel(name.labels.slice(skipped), rule);
    if (label === undefined) return;
    const fault = `${what} ${name}, whose label ${String(Name.root.child(label)).slice(0, -1)} cannot be in a host's name`;
    report(
      place,
      "bad-host-name",
      `${fault}, so some programs will not look it up, and BIND by default will not load the zone; use letters and digits, with hyphens only between them`,
    );
  };
  const owner = OWNERS[type];
  if (owner) {
    const [part = ""] = NO_HOST_PART.exec(String(record.name)) ?? [];
    const isExcused = owner === "host" && (part === "*." || type === "A" || (type === "AAAA" && /^gc/i.test(part)));
    judge(`the ${type} record is for`, record.name, owner, isExcused ? splitLabels(part).length - 1 : 0);
  }
  const rules = TARGETS[type];
  if (!rules || !namesHost(record, type)) return;
  const names = readFields(record.type, new ByteReader(record.data)).filter((value) => value instanceof Name);
  for (const [i, name] of names.entries()) if (rules[i]) judge(`the ${type} of ${record.name} names`, name, rules[i]);
}

function namesHost({ name, data }: ResourceRecord, type: string): boolean {
  if (type === "PTR")
    return /(^|\.)(in-addr\.[^.]+|ip6\.(arpa|int))\.$/i.test(String(name)) && !BROWSING.test(String(name));
  // Priority 0 makes it an alias, which may lead to any name (RFC 9460 §2.4.2).
  return !((type === "SVCB" || type === "HTTPS") && data.startsWith("\0\0"));
}
