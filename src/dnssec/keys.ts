// DNSKEY and DS records, and the algorithms behind their numbers (RFC 4034 §2, §5).

import { u8, u16, wordAt } from "../dns/bytes";
import type { Name } from "../dns/name";
import { makeRecord, type ResourceRecord, type RRset } from "../dns/record";
import { DNSKEY, DS } from "../dns/types";
import type { Crypto, Curve, HashName, PrivateKey, PublicKey } from "../runtime/crypto";

export interface Algorithm {
  readonly name: string;
  readonly scheme: { readonly kind: "rsa"; readonly hash: HashName } | { readonly kind: Curve };
  /** Old zones still use it, but new keys should not (RFC 8624 §3.1). */
  readonly isLegacy?: boolean;
}

export const ALGORITHMS: ReadonlyMap<number, Algorithm> = new Map<number, Algorithm>([
  [5, { name: "RSASHA1", scheme: { kind: "rsa", hash: "sha1" }, isLegacy: true }],
  [7, { name: "NSEC3RSASHA1", scheme: { kind: "rsa", hash: "sha1" }, isLegacy: true }],
  [8, { name: "RSASHA256", scheme: { kind: "rsa", hash: "sha256" } }],
  [10, { name: "RSASHA512", scheme: { kind: "rsa", hash: "sha512" } }],
  [13, { name: "ECDSAP256SHA256", scheme: { kind: "p256" } }],
  [14, { name: "ECDSAP384SHA384", scheme: { kind: "p384" } }],
  [15, { name: "ED25519", scheme: { kind: "ed25519" } }],
  [16, { name: "ED448", scheme: { kind: "ed448" } }],
]);
export const USUAL_ALGORITHM = 13;

export const DIGESTS: ReadonlyMap<number, HashName> = new Map([
  [1, "sha1"],
  [2, "sha256"],
  [4, "sha384"],
]);
const USUAL_DIGEST = 2;

/** A zone key may sign its zone. A secure entry point is meant to be named by a DS: it is a key-signing key. */
export const KeyFlag = { ZONE: 0x100, REVOKE: 0x80, SEP: 1 } as const;
const PROTOCOL = 3;
/** RFC 3110 §2 allows 4096 bits for either number. An exponent that long would serve only to slow a validator down. */
const [LONGEST_MODULUS, LONGEST_EXPONENT] = [512, 8];

/** A short checksum by which RRSIG and DS records name a key. Two keys may share one (RFC 4034 appendix B). */
export function keyTag({ data }: ResourceRecord): number {
  let sum = 0;
  for (let i = 0; i < data.length; i++) sum += data.charCodeAt(i) << (i & 1 ? 0 : 8);
  return (sum + (sum >>> 16)) & 0xffff;
}

const flagsOf = ({ data }: ResourceRecord): number => wordAt(data, 0);
export const algorithmOf = ({ data }: ResourceRecord): number => data.charCodeAt(3);
export const isKsk = (key: ResourceRecord): boolean => (flagsOf(key) & KeyFlag.SEP) !== 0;
/** A revoked key signs its zone's DNSKEY set, to show that the revocation is its owner's, and nothing else (RFC 5011 §2.1). */
export const isRevoked = (key: ResourceRecord): boolean => (flagsOf(key) & KeyFlag.REVOKE) !== 0;
const revoked = (key: ResourceRecord): ResourceRecord => ({
  ...key,
  data: u16(flagsOf(key) | KeyFlag.REVOKE) + key.data.slice(2),
});
export const isZoneKey = (key: ResourceRecord): boolean =>
  (flagsOf(key) & KeyFlag.ZONE) !== 0 && key.data.charCodeAt(2) === PROTOCOL;

/** Nothing for an algorithm that is not known, or a key that is malformed. */
export function publicKeyOf(record: ResourceRecord): PublicKey | undefined {
  const [scheme, key] = [ALGORITHMS.get(algorithmOf(record))?.scheme, record.data.slice(4)];
  if (scheme?.kind !== "rsa") return scheme && { kind: scheme.kind, point: key };
  // The exponent's length is one byte, or a zero and two (RFC 3110 §2).
  const start = key[0] === "\0" ? 3 : 1;
  const end = start + (start === 1 ? key.charCodeAt(0) : wordAt(key, 1));
  const [publicExponent, modulus] = [key.slice(start, end), key.slice(end)];
  const fits = modulus.length >= 64 && modulus.length <= LONGEST_MODULUS && publicExponent.length <= LONGEST_EXPONENT;
  return fits ? { ...scheme, modulus, publicExponent } : undefined;
}

export function dnskeyFor(
  crypto: Crypto,
  zone: Name,
  algorithm: number,
  ksk: boolean,
  secret: PrivateKey,
): ResourceRecord {
  const key =
    secret.kind === "rsa"
      ? u8(secret.publicExponent.length) + secret.publicExponent + secret.modulus
      : crypto.publicPoint(secret.kind, secret.secret);
  const flags = KeyFlag.ZONE | (ksk ? KeyFlag.SEP : 0);
  return makeRecord(zone, DNSKEY.code, 0, DNSKEY.write({ flags, protocol: PROTOCOL, algorithm, key }));
}

/** The record with which a parent vouches for its child's key: a hash of the key and its name. */
export function dsFor(crypto: Crypto, key: ResourceRecord, hash = USUAL_DIGEST): ResourceRecord {
  const digest = crypto.hash(DIGESTS.get(hash) ?? "sha256", key.name.key + key.data);
  return makeRecord(
    key.name,
    DS.code,
    key.ttl,
    DS.write({ keyTag: keyTag(key), algorithm: algorithmOf(key), hash, digest }),
  );
}

/** A key as its zone's signer holds it. */
export interface SigningKey {
  readonly record: ResourceRecord;
  /** Nothing for a key that is only published. */
  readonly secret: PrivateKey | undefined;
  /** When it enters the DNSKEY set, starts to sign, is revoked, stops signing, and leaves the set, in milliseconds since 1970. */
  readonly timing: Readonly<Partial<Record<"publish" | "activate" | "revoke" | "inactive" | "delete", number>>>;
}

/** The keys that are in the DNSKEY set at that moment. Those that do not sign then are given without their secrets. */
export function keysAt(keys: readonly SigningKey[], now: number): SigningKey[] {
  const isBetween = (from = 0, until = Number.POSITIVE_INFINITY): boolean => from <= now && now < until;
  // `dnssec-revoke` writes the revoked key to new files, and leaves the old ones.
  const hasRevokedTwin = ({ record }: SigningKey): boolean =>
    !isRevoked(record) && keys.some((other) => other.record.data === revoked(record).data);
  return keys
    .filter((key) => isBetween(key.timing.publish, key.timing.delete) && !hasRevokedTwin(key))
    .map((key) => {
      const { record, timing } = key;
      if (isRevoked(record) || (timing.revoke ?? Number.POSITIVE_INFINITY) <= now)
        return { ...key, record: revoked(record) };
      return isBetween(timing.activate, timing.inactive) ? key : { ...key, secret: undefined };
    });
}

export const signsData = ({ record, secret }: SigningKey): boolean => secret !== undefined && !isRevoked(record);

/** The keys that a DS should name: the key-signing ones, or all where a zone has none. */
export function entryKeys(keys: RRset): RRset {
  const usable = keys.filter((key) => !isRevoked(key));
  return usable.some(isKsk) ? usable.filter(isKsk) : usable;
}

/** The tag of a DNSKEY record, or of the key that a DS record names. */
export const tagOf = (record: ResourceRecord): number =>
  record.type === DS.code ? wordAt(record.data, 0) : keyTag(record);
