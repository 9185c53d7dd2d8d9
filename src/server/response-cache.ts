import type { Answer } from "../dns/answer";
import { ByteTable, withRoom } from "../dns/byte-table";
import { type Bytes, bytesOf } from "../dns/bytes";
import { LIMITS } from "../dns/limits";
import type { Protocol } from "../dns/message";
import { ttlOffsets } from "../formats/messages/wire-decode";
import type { Clock } from "../runtime/clock";
import type { Packet } from "../runtime/events";
import { OUTCOMES, type Outcome } from "./outcome";

/** An entry is these fields, then the offset of each TTL that counts down, and then the response without its id. */
const [LENGTH, OUTCOME, TTL_COUNT, LIFETIME, SINCE, HEAD] = [0, 2, 3, 4, 8, 16];

/** Room for the largest response over UDP, with the longest id. */
const scratch = new Uint8Array(8192);
const scratchView = new DataView(scratch.buffer);

/** Where a message's id ends, or 0 where it is written in a way that a response would not repeat. */
function idLength(bytes: Bytes, protocol: Protocol): number {
  if (protocol !== "text") return 2;
  const comma = bytes.indexOf(",");
  const id = bytes.slice(0, comma);
  return comma > 0 && String(Number(id) & 0xffff) === id ? comma : 0;
}

/** One protocol's queries, and where in the store each one's entry is. */
const partition = (): { questions: ByteTable; entries: Uint32Array } => ({
  questions: new ByteTable(),
  entries: new Uint32Array(16),
});

/**
 * Responses that were sent before, by the bytes of their queries. The same question gets the same response but for its id
 * and its TTLs, so decoding, lookup and encoding can all be skipped. Whatever changes an answer must `clear` it.
 */
export class ResponseCache {
  /** How often it has been cleared. An answer that was begun before the last time may be out of date. */
  generation = 0;
  private partitions = { text: partition(), binary: partition(), dns: partition() };
  private store: DataView | undefined;
  /** A few bits of each query's hash, at a place that the others choose. */
  private seen: Uint8Array | undefined;
  private used = 0;
  /** What the queries take, which counts towards the limit too. */
  private keyBytes = 0;

  constructor(private readonly clock: Clock) {}

  get(question: Bytes, protocol: Protocol): { readonly bytes: Bytes; readonly outcome: Outcome } | undefined {
    const { store } = this;
    const { questions, entries } = this.partitions[protocol];
    const idEnd = idLength(question, protocol);
    const number = idEnd === 0 ? -1 : questions.find(question, idEnd);
    if (number < 0 || !store) return undefined;
    const at = entries[number] ?? 0;
    const lifetime = store.getUint32(at + LIFETIME);
    const age = lifetime === 0 ? 0 : Math.max(0, Math.floor((this.clock.now() - store.getFloat64(at + SINCE)) / 1000));
    if (lifetime > 0 && age >= lifetime) return undefined;
    const start = at + HEAD + 2 * store.getUint8(at + TTL_COUNT);
    const length = idEnd + store.getUint16(at + LENGTH);
    for (let i = 0; i < idEnd; i++) scratch[i] = question.charCodeAt(i);
    for (let i = idEnd; i < length; i++) scratch[i] = store.getUint8(start + i - idEnd);
    for (let place = at + HEAD; age > 0 && place < start; place += 2) {
      const offset = store.getUint16(place);
      scratchView.setUint32(offset, scratchView.getUint32(offset) - age);
    }
    return { bytes: bytesOf(scratch, length), outcome: OUTCOMES[store.getUint8(at + OUTCOME)] ?? "answered" };
  }

  set({ bytes: question, protocol }: Packet, reply: Bytes, repeats: Answer["repeats"], outcome: Outcome): void {
    const idEnd = idLength(question, protocol);
    // In the course's PDUs a TTL is text, and cannot be counted down in place.
    if (!repeats || idEnd === 0 || (repeats !== "always" && protocol !== "dns")) return;
    if (!this.wasSeen(question, idEnd)) return;
    const ttls = repeats === "always" ? [] : ttlOffsets(reply);
    const size = HEAD + 2 * ttls.length + reply.length - idEnd;
    if (this.used + this.keyBytes + size + question.length > LIMITS.replyCacheBytes) this.clear();
    // The system gives it memory only as it is written to.
    this.store ??= new DataView(new ArrayBuffer(LIMITS.replyCacheBytes));
    const { store, used: at } = this;
    store.setUint16(at + LENGTH, reply.length - idEnd);
    store.setUint8(at + OUTCOME, OUTCOMES.indexOf(outcome));
    store.setUint8(at + TTL_COUNT, ttls.length);
    store.setUint32(at + LIFETIME, repeats === "always" ? 0 : repeats.ttl);
    if (repeats !== "always") store.setFloat64(at + SINCE, repeats.since);
    for (const [i, offset] of ttls.entries()) store.setUint16(at + HEAD + 2 * i, offset);
    for (let i = idEnd; i < reply.length; i++) store.setUint8(at + size - reply.length + i, reply.charCodeAt(i));
    this.used += size;
    this.keyBytes += question.length;

    const place = this.partitions[protocol];
    const number = place.questions.add(question, idEnd);
    place.entries = withRoom(place.entries, number + 1);
    place.entries[number] = at;
  }

  /** Storing a response costs nearly as much as working it out, so only a query that comes a second time earns a place. */
  private wasSeen(question: Bytes, start: number): boolean {
    let hash = 0;
    for (let i = start; i < question.length; i++)
      hash = Math.imul(hash ^ question.charCodeAt(i), 0x9e3779b1) + (hash >>> 15);
    this.seen ??= new Uint8Array(2 ** 20);
    const [slot, mark] = [(hash >>> 12) % this.seen.length, 1 + (hash & 127)];
    if (this.seen[slot] === mark) return true;
    this.seen[slot] = mark;
    return false;
  }

  clear(): void {
    this.generation++;
    [this.partitions, this.used, this.keyBytes] = [{ text: partition(), binary: partition(), dns: partition() }, 0, 0];
  }
}
