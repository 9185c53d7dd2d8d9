// What is wrong with a record by itself, whatever it points to.

import { isHidden } from "../authority/zone-lookup";
import { parseIP } from "../dns/address";
import { Name } from "../dns/name";
import type { ResourceRecord } from "../dns/record";
import { NS, TXT, typeCode, typeName } from "../dns/types";
import { valueFault } from "../dns/value-rules";
import type { Zone } from "../dns/zone";
import type { Place, Problems } from "../formats/problems";
import { isSpf } from "./spf";
import type { Report } from "./zone-set";

const [SPF, MD, MF] = ["SPF", "MD", "MF"].map((name) => typeCode(name));

/** `refuse` reports what BIND would not load. */
export function checkContent(
  zone: Zone,
  record: ResourceRecord,
  place: Place,
  problems: Problems,
  refuse: Report,
): void {
  const { name, type } = record;
  const { labels } = name;
  if (labels.includes("*", 1))
    problems.warn(
      place,
      "inner-wildcard",
      `${name} has a * that is not its first label, so that * matches only itself (RFC 4592 §2.1.1); put it first, or write the label out`,
    );
  if (type === NS.code && labels[0] === "*")
    refuse(
      place,
      "wildcard-delegation",
      `${name} is a wildcard with NS records, so servers disagree on what it means (RFC 4592 §4.2); delegate each name by itself`,
    );
  if (type === MD || type === MF)
    refuse(
      place,
      "obsolete-type",
      `${typeName(type)} is obsolete, so no mail server asks for it (RFC 973); write an MX record`,
    );
  const fault = valueFault(type, record.data);
  if (fault)
    refuse(place, "malformed-value", `the ${typeName(type)} record of ${name} is malformed: ${fault}; correct it`);
  if (
    type === SPF &&
    zone.get(name, type)?.[0] === record &&
    !isHidden(zone, name) &&
    !zone.get(name, TXT.code)?.some(isSpf)
  )
    problems.warn(
      place,
      "spf-without-txt",
      `${name} has its mail policy only in a record of type SPF, so mail servers never see it (RFC 7208 §3.1); add the same text as a TXT record`,
    );
}

/** The address that was written where a host's name belongs, with or without a final dot. */
export function addressAsName(target: Name, origin: Name): string | undefined {
  const relative = target.isBelow(origin) ? target.rebase(origin, Name.root) : undefined;
  return [target, relative]
    .map((name) => name?.labels.join(".") ?? "")
    .find((text) => parseIP(text) ?? parseIP(text.replace(/:\d+$/, "")));
}
