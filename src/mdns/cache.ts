// What a host has overheard (RFC 6762 §10).

import { LIMITS } from "../dns/limits";
import type { Name } from "../dns/name";
import type { ResourceRecord } from "../dns/record";
import { A, AAAA, PTR, SRV, TXT } from "../dns/types";
import type { Clock } from "../runtime/clock";
import { identityOf, isUnique } from "./service";

export interface MdnsCacheEntry {
  readonly record: ResourceRecord;
  /** When it was last heard of, and when it goes, in milliseconds since 1970. */
  readonly heardAt: number;
  expiresAt: number;
  /** It has said goodbye, or has been replaced. */
  leaving?: boolean;
  /** It is from an earlier run, and its owner has not been heard since. */
  readonly restored?: boolean;
  readonly link?: string;
  /** The address of the host that sent it. */
  readonly source?: string;
  /** When to ask for it again, soonest first. */
  refreshAt: number[];
}

const KEPT_TYPES = new Set([A, AAAA, PTR, SRV, TXT].map(({ code }) => code));
/** §10.1, §10.2: a record that is taken back or replaced stays for a second, in which another host may rescue it. */
const GRACE_MS = 1000;
/** §10.4: a record that is in doubt goes if nobody confirms it in ten seconds. */
const DOUBT_MS = 10_000;

export class MdnsCache {
  private readonly sets = new Map<string, Map<string, MdnsCacheEntry>>();
  private count = 0;

  /** `gone` is told of each record that is taken back, replaced, or not confirmed. */
  constructor(
    private readonly clock: Clock,
    private readonly gone: (record: ResourceRecord) => void = () => {},
  ) {}

  get(name: Name, type: number): MdnsCacheEntry[] {
    return [...(this.sets.get(`${type} ${name.key}`)?.values() ?? [])].filter(
      ({ expiresAt }) => expiresAt > this.clock.now(),
    );
  }

  all(): MdnsCacheEntry[] {
    return [...this.sets.values()].flatMap((set) => [...set.values()]);
  }

  /** `jitter` is a share of the TTL, up to 2%, that keeps hosts from all asking again at the same moment. */
  hear(record: ResourceRecord, { link, source }: { link: string; source: string }, jitter: number): void {
    if (!KEPT_TYPES.has(record.type)) return;
    const now = this.clock.now();
    for (const other of this.get(record.name, record.type)) {
      const isSame = identityOf(other.record) === identityOf(record);
      // §10.2: the flush bit replaces the set, but for what came in the same burst, or on another link.
      const isReplaced =
        isUnique(record) && record.ttl > 0 && now - other.heardAt > GRACE_MS && (other.link ?? link) === link;
      if (isSame ? record.ttl === 0 : isReplaced)
        Object.assign(other, { leaving: true, refreshAt: [], expiresAt: Math.min(other.expiresAt, now + GRACE_MS) });
      if (!isSame && isReplaced) this.gone(other.record);
    }
    if (record.ttl === 0) this.gone(record);
    else {
      const ms = Math.min(record.ttl, LIMITS.cacheSeconds) * 1000;
      // §5.2
      this.put({
        record,
        link,
        source,
        heardAt: now,
        expiresAt: now + ms,
        refreshAt: [0.8, 0.85, 0.9, 0.95].map((share) => now + ms * (share + jitter)),
      });
    }
  }

  /** Takes a record from an earlier run. Its owner may have left unheard, so it is shown at once but must be confirmed. */
  restore(record: ResourceRecord, heardAt: number): void {
    const now = this.clock.now();
    this.put({
      record,
      heardAt,
      restored: true,
      expiresAt: Math.min(heardAt + record.ttl * 1000, now + DOUBT_MS),
      refreshAt: [now + 200, now + 2000, now + 5000],
    });
  }

  /** Drops what has expired. */
  sweep(): void {
    for (const entry of this.all()) {
      if (entry.expiresAt > this.clock.now()) continue;
      this.remove(entry);
      if (entry.restored) this.gone(entry.record);
    }
  }

  private put(entry: MdnsCacheEntry): void {
    if (this.count >= LIMITS.mdnsRecords) {
      for (const old of this.all()
        .sort((a, b) => a.heardAt - b.heardAt)
        .slice(0, LIMITS.mdnsRecords / 10))
        this.remove(old);
    }
    const key = `${entry.record.type} ${entry.record.name.key}`;
    const set = this.sets.get(key) ?? new Map<string, MdnsCacheEntry>();
    this.count -= set.size;
    this.sets.set(key, set.set(identityOf(entry.record), entry));
    this.count += set.size;
  }

  private remove({ record }: MdnsCacheEntry): void {
    const key = `${record.type} ${record.name.key}`;
    if (this.sets.get(key)?.delete(identityOf(record))) this.count--;
    if (this.sets.get(key)?.size === 0) this.sets.delete(key);
  }
}
