import { type Bytes, FormatError, wordAt } from "./bytes";
import { Name } from "./name";

/** A cursor over bytes in network order. It never reads past `end`. */
export class ByteReader {
  at = 0;
  end: number;

  /** `compressed` says that the bytes are a whole message, so that names may point back into it. */
  constructor(
    private readonly bytes: Bytes,
    private readonly compressed = false,
  ) {
    this.end = bytes.length;
  }

  get left(): number {
    return this.end - this.at;
  }

  u8(): number {
    return this.bytes.charCodeAt(this.skip(1));
  }

  u16(): number {
    return wordAt(this.bytes, this.skip(2));
  }

  u32(): number {
    return this.u16() * 65536 + this.u16();
  }

  take(count: number): Bytes {
    return this.bytes.slice(this.skip(count), this.at);
  }

  rest(): Bytes {
    return this.take(this.left);
  }

  /** Reads a name, following compression pointers (RFC 1035 §4.1.4). */
  name(): Name {
    let wire = "";
    let start = this.at;
    let at = start;
    for (let jumps = 0; ; ) {
      const end = jumps === 0 ? this.end : this.bytes.length;
      if (!(at < end)) throw new FormatError(`the name at byte ${start} runs past the end`);
      const length = this.bytes.charCodeAt(at);
      if (length === 0) {
        wire += this.bytes.slice(start, at + 1);
        if (wire.length > 255) throw new FormatError(`the name at byte ${start} is longer than 255 bytes`);
        if (jumps === 0) this.at = at + 1;
        return new Name(wire);
      }
      if (length < 64) {
        at += length + 1;
        continue;
      }
      if (length < 0xc0 || !this.compressed || at + 1 >= end) throw new FormatError(`bad label length at byte ${at}`);
      const target = (length - 0xc0) * 256 + this.bytes.charCodeAt(at + 1);
      // Each jump must land before the last one, so a loop cannot be built. A name has at most 127 labels.
      if (target >= start) throw new FormatError(`the compression pointer at byte ${at} does not point back`);
      if (jumps === 127) throw new FormatError(`too many compression pointers at byte ${at}`);
      if (jumps++ === 0) this.at = at + 2;
      wire += this.bytes.slice(start, at);
      start = at = target;
    }
  }

  private skip(count: number): number {
    if (!(count <= this.left)) throw new FormatError(`the data ends early, at byte ${this.end}`);
    this.at += count;
    return this.at - count;
  }
}
