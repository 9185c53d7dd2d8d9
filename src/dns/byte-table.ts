import type { Bytes } from "./bytes";

/** The same array, or a copy with room for at least `length` items. */
export function withRoom<T extends Uint8Array | Uint32Array>(array: T, length: number): T {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (length: number) => T)(Math.max(length, 2 * array.length));
  larger.set(array);
  return larger;
}

/**
 * Numbers byte strings 0, 1, 2... in the order in which they are added. It is a Map for millions of keys: they are packed
 * into a few flat arrays, which take a third of the memory and give the garbage collector nothing to walk.
 */
export class ByteTable {
  size = 0;
  /** Pairs of a hash and a number plus one. A key is in the first free pair at or after its hash. */
  private members = new Int32Array(2 * 16);
  private bytes = new Uint8Array(256);
  /** Key n lies between `ends[n]` and `ends[n + 1]`. */
  private ends = new Uint32Array(16);
  /** Nobody outside can tell which keys collide. */
  private readonly seed = (Math.random() * 2 ** 31) | 0;

  /** The number of `key` from `start` on, or -1. */
  find(key: Bytes, start = 0): number {
    return (this.members[this.slotFor(key, start, this.hash(key, start)) + 1] ?? 0) - 1;
  }

  /** The key's number, which is new if the key is. */
  add(key: Bytes, start = 0): number {
    const hash = this.hash(key, start);
    const slot = this.slotFor(key, start, hash);
    const known = this.members[slot + 1] ?? 0;
    if (known > 0) return known - 1;
    let end = this.ends[this.size] ?? 0;
    this.bytes = withRoom(this.bytes, end + key.length);
    for (let i = start; i < key.length; i++) this.bytes[end++] = key.charCodeAt(i);
    this.ends = withRoom(this.ends, this.size + 2);
    this.ends[++this.size] = end;
    this.members[slot] = hash;
    this.members[slot + 1] = this.size;
    if (3 * this.size > this.members.length) this.spread();
    return this.size - 1;
  }

  private hash(key: Bytes, start: number): number {
    let hash = this.seed;
    for (let i = start; i < key.length; i++) hash = Math.imul(hash ^ key.charCodeAt(i), 0x01000193);
    return Math.imul(hash ^ (hash >>> 16), 0x45d9f3b) ^ (hash >>> 13);
  }

  /** Where the key is, or where it would go. */
  private slotFor(key: Bytes, start: number, hash: number): number {
    const { members } = this;
    const mask = members.length - 1;
    for (let slot = (2 * hash) & mask; ; slot = (slot + 2) & mask) {
      const number = members[slot + 1] ?? 0;
      if (number === 0 || (members[slot] === hash && this.holds(number - 1, key, start))) return slot;
    }
  }

  private holds(number: number, key: Bytes, start: number): boolean {
    let at = this.ends[number] ?? 0;
    if ((this.ends[number + 1] ?? 0) - at !== key.length - start) return false;
    for (let i = start; i < key.length; i++) if (this.bytes[at++] !== key.charCodeAt(i)) return false;
    return true;
  }

  private spread(): void {
    const old = this.members;
    const members = new Int32Array(2 * old.length);
    const mask = members.length - 1;
    for (let from = 0; from < old.length; from += 2) {
      const hash = old[from] ?? 0;
      const number = old[from + 1] ?? 0;
      if (number === 0) continue;
      let slot = (2 * hash) & mask;
      while (members[slot + 1] !== 0) slot = (slot + 2) & mask;
      members[slot] = hash;
      members[slot + 1] = number;
    }
    this.members = members;
  }
}
