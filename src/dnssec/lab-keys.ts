// The keys of `KY auto`, and their rollovers. They follow from a lab's seed, so anyone can work them out: they are for teaching only.
import { type Bytes, toUtf8, u8 } from "../dns/bytes";
import type { Name } from "../dns/name";
import type { ResourceRecord } from "../dns/record";
import type { Crypto } from "../runtime/crypto";
import { dnskeyFor, type SigningKey, USUAL_ALGORITHM } from "./keys";

export type KeyRole = "zsk" | "ksk";

/** What a lab's supervisor tells its servers. It is plain data. */
export interface LabKeys {
  readonly seed: string;
  /** How many rollover steps each role has taken, by the zone's `Name.key`. */
  readonly steps: Readonly<Record<Bytes, Partial<Record<KeyRole, number>>>>;
  /** The data of the DS records that the lab puts into each zone's parent. The root's are the trust anchor of `TA auto`. */
  readonly ds: Readonly<Record<Bytes, readonly Bytes[]>>;
}

/** A rollover publishes the new key, switches to it, and removes the old one (RFC 6781 §4.1.1.1, §4.1.2). */
export const ROLLOVER_STEPS = 3;

export function labKey(crypto: Crypto, seed: string, zone: Name, role: KeyRole, generation: number): SigningKey {
  const digest = crypto.hash("sha256", `${zone.key}${role} ${generation} ${toUtf8(seed)}`);
  // With its top bit clear, the number is below the curve's order.
  const secret = { kind: "p256", secret: u8(digest.charCodeAt(0) & 0x7f) + digest.slice(1) } as const;
  return { record: dnskeyFor(crypto, zone, USUAL_ALGORITHM, role === "ksk", secret), secret, timing: {} };
}

/** A zone's keys at this point of its rollovers, and the one that its DS names. */
export function labKeysOf(
  crypto: Crypto,
  { seed, steps }: Omit<LabKeys, "ds">,
  zone: Name,
): { keys: SigningKey[]; entry: ResourceRecord } {
  const stage = (role: KeyRole): { step: number; current: SigningKey; others: SigningKey[] } => {
    const taken = steps[zone.key]?.[role] ?? 0;
    const [generation, step] = [Math.floor(taken / ROLLOVER_STEPS), taken % ROLLOVER_STEPS];
    const key = (offset: number): SigningKey => labKey(crypto, seed, zone, role, generation + offset);
    return { step, current: key(step === 2 ? 1 : 0), others: step === 0 ? [] : [key(step === 2 ? 0 : 1)] };
  };
  const [ksk, zsk] = [stage("ksk"), stage("zsk")];
  // Both key-signing keys sign while one replaces the other. Of two zone-signing keys, only one does.
  const keys = [ksk.current, ...ksk.others, zsk.current, ...zsk.others.map((key) => ({ ...key, secret: undefined }))];
  return { keys, entry: ksk.current.record };
}
