// Signs a zone: its keys, a chain of denials, and an RRSIG for every set that it is the authority for (RFC 4035 §2).

import { u8 } from "../dns/bytes";
import { NONE } from "../dns/message";
import type { Name } from "../dns/name";
import { isDenial, makeRecord, type ResourceRecord, type RRset } from "../dns/record";
import { CDNSKEY, CDS, DNSKEY, NSEC3, NSEC3PARAM, RRSIG } from "../dns/types";
import { signaturesOf, type Zone } from "../dns/zone";
import { zoneFrom } from "../formats/zones/zone-builder";
import type { Crypto } from "../runtime/crypto";
import { signedData, signedLabels } from "./canonical";
import {
  type Nsec3Parameters,
  nsec3Chain,
  nsec3ParametersOf,
  nsecChain,
  OPT_OUT,
  ownedNames,
  SHA1,
} from "./denial-chain";
import { algorithmOf, isKsk, isRevoked, keyTag, type SigningKey } from "./keys";

export const DAY_MS = 86_400_000;
export const VALIDITY_MS = 30 * DAY_MS;
/** Signatures start a little in the past, for validators whose clocks are slow. */
export const BACKDATING_MS = 3_600_000;

export interface SignOptions {
  /** All are published. Those with a secret sign. */
  readonly keys: readonly SigningKey[];
  /** For a lab's fault: keys that sign, but are left out of the DNSKEY set. */
  readonly unpublished?: readonly SigningKey[] | undefined;
  /** In milliseconds since 1970. */
  readonly inception: number;
  readonly expiration: number;
  /** By default, as the zone's NSEC3PARAM record says, and NSEC where it has none. */
  readonly nsec3?: Nsec3Parameters | undefined;
  /** An earlier version, signed by the same keys. Sets that have not changed keep its signatures. */
  readonly previous?: Zone | undefined;
}

const KEY_TYPES = [DNSKEY.code, CDS.code, CDNSKEY.code];

export function signZone(crypto: Crypto, source: Zone, options: SignOptions): Zone {
  const { origin, soa } = source;
  const { keys, nsec3 = nsec3ParametersOf(source), previous } = options;
  const keyTtl = source.get(origin, DNSKEY.code)?.[0]?.ttl ?? soa.ttl;
  // A denial is cached as long as any other negative answer (RFC 9077).
  const { ttl } = source.negativeSoa;
  const records = [
    soa,
    ...keys
      .filter((key) => !options.unpublished?.includes(key))
      .map(({ record }) => ({ ...record, name: origin, ttl: keyTtl })),
    ...(nsec3 ? [makeRecord(origin, NSEC3PARAM.code, 0, NSEC3PARAM.write({ hash: SHA1, flags: 0, ...nsec3 }))] : []),
    ...source.records.filter(
      (record) => record.type !== RRSIG.code && record.type !== NSEC3PARAM.code && !isDenial(record),
    ),
  ];
  const unsigned = zoneFrom(origin, records);
  const names = ownedNames(unsigned);
  const chain = nsec3 ? nsec3Chain(crypto, origin, names, ttl, nsec3) : nsecChain(names, ttl);
  const [signKeys, signData] = [setSigner(crypto, origin, true, options), setSigner(crypto, origin, false, options)];
  const all = [soa, ...unsigned.records, ...chain];
  for (const set of [...names.flatMap(({ signed }) => signed), ...chain.map((record) => [record])]) {
    const isKeySet = set[0]?.name.equals(origin) && KEY_TYPES.includes(set[0].type);
    all.push(...((previous && keptSignatures(previous, set)) ?? (isKeySet ? signKeys : signData)(set)));
  }
  return zoneFrom(origin, all);
}

/** A signed zone's own data, with no keys, signatures or denials. Any other zone is given back as it is. */
export function withoutSigning(zone: Zone): Zone {
  const { origin, soa, records } = zone;
  if (!zone.get(origin, RRSIG.code)) return zone;
  // A served NSEC3PARAM never has the opt-out flag (RFC 5155 §4.1.2), so that shows only in the chain.
  const optOut = records.some(({ type, data }) => type === NSEC3.code && (data.charCodeAt(1) & OPT_OUT) !== 0);
  const data = records.flatMap((record) => {
    const { name, type } = record;
    if (type === RRSIG.code || isDenial(record) || (type === DNSKEY.code && name.equals(origin))) return [];
    const isOptedOut = optOut && type === NSEC3PARAM.code && name.equals(origin);
    return isOptedOut ? { ...record, data: record.data.charAt(0) + u8(OPT_OUT) + record.data.slice(2) } : record;
  });
  return zoneFrom(origin, [soa, ...data]);
}

/** Key-signing keys sign the keys, and the others all else. Every algorithm must sign everything (RFC 6840 §5.11). */
function setSigner(
  crypto: Crypto,
  origin: Name,
  forKeys: boolean,
  { keys, inception, expiration }: SignOptions,
): (set: RRset) => RRset {
  const active = keys.flatMap(({ record, secret }) => (secret ? [{ record, secret }] : []));
  const hasStandIn = (key: ResourceRecord): boolean =>
    active.some(
      ({ record }) => !isRevoked(record) && algorithmOf(record) === algorithmOf(key) && isKsk(record) === forKeys,
    );
  const signers = active
    .filter(({ record }) => isRevoked(record) || isKsk(record) === forKeys || !hasStandIn(record))
    .map(({ record, secret }) => ({
      isForKeysOnly: isRevoked(record),
      algorithm: algorithmOf(record),
      keyTag: keyTag(record),
      sign: crypto.signer(secret),
    }));
  const [from, until] = [Math.floor(inception / 1000) % 2 ** 32, Math.floor(expiration / 1000) % 2 ** 32];
  return (set) => {
    const [first] = set;
    if (!first) return NONE;
    const { name, type, ttl } = first;
    const able = signers.filter(({ isForKeysOnly }) => !isForKeysOnly || (forKeys && type === DNSKEY.code));
    return able.map(({ algorithm, keyTag, sign }) => {
      const fields = {
        covered: type,
        algorithm,
        labels: signedLabels(name),
        originalTtl: ttl,
        expiration: until,
        inception: from,
        keyTag,
        signer: origin,
        signature: "",
      };
      return makeRecord(name, RRSIG.code, ttl, [RRSIG.write(fields), sign(signedData(fields, set))].join(""));
    });
  };
}

function keptSignatures(previous: Zone, set: RRset): RRset | undefined {
  const [first] = set;
  const old = first && previous.get(first.name, first.type);
  const isSame =
    old?.length === set.length && old.every(({ data, ttl }, i) => data === set[i]?.data && ttl === set[i].ttl);
  const signatures = first && isSame ? signaturesOf(previous, first) : NONE;
  return signatures.length > 0 ? signatures : undefined;
}
