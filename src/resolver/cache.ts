import { type Bytes, u32 } from "../dns/bytes";
import { LIMITS } from "../dns/limits";
import { closest, type Name } from "../dns/name";
import { ANY, CNAME } from "../dns/types";
import type { Clock } from "../runtime/clock";
import type { CacheEntry, Delegation } from "./cache-entry";
import { pack, unpack } from "./packing";

interface Stored {
  readonly bytes: Bytes;
  readonly storedAt: number;
}

// A key is a tag and then the name. The tag is the type, or one of these for what holds for every type.
const DELEGATION = "deleg";
const CHILD_SIDE = "child";
const NO_SUCH_NAME = "none.";
const tagOf = (type: number): Bytes => `t${u32(type)}`;

/** A bounded cache in which TTLs count down. When it is full, what was stored longest ago goes first. */
export class Cache {
  private entries = new Map<Bytes, Stored>();
  private bytes = 0;
  private readonly bogus = new Set<Bytes>();

  constructor(
    private readonly clock: Clock,
    private readonly capacity: number = LIMITS.cacheEntries,
  ) {}

  get size(): number {
    return this.entries.size;
  }

  store(item: CacheEntry | Delegation): void {
    if (item.ttl === 0) return;
    const tag =
      item.kind === "delegation"
        ? item.isChildSide
          ? CHILD_SIDE
          : DELEGATION
        : item.kind === "no-such-name"
          ? NO_SUCH_NAME
          : tagOf(item.type);
    // Joined, since `+` would keep alive the whole message that the name was cut from.
    const key = [tag, item.name.key].join("");
    const bytes = pack(item);
    this.remove(key);
    while (this.entries.size >= this.capacity || this.bytes > LIMITS.cacheBytes) this.makeRoom();
    this.entries.set(key, { bytes, storedAt: this.clock.now() });
    this.bytes += bytes.length;
    if (item.kind !== "delegation" && item.verdict?.status === "bogus") this.bogus.add(key);
  }

  /** What is known of a name and type: its records, that it has none, that it is an alias, or that it does not exist. */
  get(name: Name, type: number): CacheEntry | undefined {
    const exact = this.live(tagOf(type) + name.key) ?? this.live(NO_SUCH_NAME + name.key);
    if (exact && exact.kind !== "delegation") return exact.kind === "alias" ? { ...exact, kind: "records" } : exact;
    const alias = type === ANY.code ? undefined : this.live(tagOf(CNAME.code) + name.key);
    return alias?.kind === "alias" || alias?.kind === "records" ? { ...alias, kind: "alias" } : undefined;
  }

  /** The deepest delegation at or above a name. */
  delegation(name: Name): Delegation | undefined {
    const found = closest({ get: (key) => this.live(DELEGATION + key) }, name);
    return found?.kind === "delegation" ? found : undefined;
  }

  /** The servers that a zone names itself, where its parent leaves some out. */
  childSide(zone: Name): Delegation | undefined {
    const found = this.live(CHILD_SIDE + zone.key);
    return found?.kind === "delegation" ? found : undefined;
  }

  /** The newest entries that are still alive, oldest first, with the TTLs that they have left. */
  list(most: number): (CacheEntry | Delegation)[] {
    const alive = [...this.entries.keys()]
      .filter((key) => !key.startsWith(CHILD_SIDE))
      .slice(-most)
      .map((key) => this.live(key));
    return alive.filter((item) => item !== undefined);
  }

  dropBogus(): void {
    for (const key of this.bogus) this.remove(key);
  }

  flush(): void {
    this.bogus.clear();
    [this.entries, this.bytes] = [new Map(), 0];
  }

  private live(key: Bytes): CacheEntry | Delegation | undefined {
    const stored = this.entries.get(key);
    if (!stored) return undefined;
    const age = Math.max(0, Math.floor((this.clock.now() - stored.storedAt) / 1000));
    const item = unpack(stored.bytes, age);
    if (!item) this.remove(key);
    return item;
  }

  private remove(key: Bytes): void {
    this.bytes -= this.entries.get(key)?.bytes.length ?? 0;
    this.entries.delete(key);
    this.bogus.delete(key);
  }

  /** Drops a tenth at once, so that a full cache does not pay for each new entry. Delegations save the most work, so they go last. */
  private makeRoom(): void {
    let surplus = Math.ceil(this.entries.size / 10);
    for (const spareDelegations of [true, false]) {
      for (const key of this.entries.keys()) {
        if (surplus === 0) return;
        if (spareDelegations && key.startsWith(DELEGATION)) continue;
        this.remove(key);
        surplus--;
      }
    }
  }
}
