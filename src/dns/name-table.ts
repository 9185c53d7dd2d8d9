import { ByteTable } from "./byte-table";
import type { Bytes } from "./bytes";

/** A map from names, by `Name.key`. It grows to millions without the long pauses in which a `Map` spreads its keys. */
export class NameTable<T> {
  private readonly keys = new ByteTable();
  private readonly values: T[] = [];

  /** With `start`, the key is that of the ancestor which begins at that byte. */
  get(key: Bytes, start = 0): T | undefined {
    const number = this.keys.find(key, start);
    return number < 0 ? undefined : this.values[number];
  }

  set(key: Bytes, value: T, start = 0): void {
    this.values[this.keys.add(key, start)] = value;
  }
}
