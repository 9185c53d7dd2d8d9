// The zones that one server holds, and which of them a question belongs to.

import { type Answer, ExtendedError, errorAnswer } from "../dns/answer";
import type { Bytes } from "../dns/bytes";
import type { Question } from "../dns/message";
import { closest, type Name } from "../dns/name";
import { NameTable } from "../dns/name-table";
import { DS } from "../dns/types";
import type { Zone } from "../dns/zone";
import type { Crypto } from "../runtime/crypto";
import { withProofs } from "./proofs";
import { respond } from "./respond";

/** A zone's place on a server. A secondary's is empty until its first transfer, and again once its copy expires. */
export interface HostedZone {
  readonly origin: Name;
  readonly zone: Zone | undefined;
}

export class Catalog {
  private readonly zones = new NameTable<HostedZone>();
  private readonly domains: ReadonlyMap<Bytes, Name>;

  /** With `domains`, from a config's DD lines, it answers only at or under those. */
  constructor(held: Iterable<HostedZone>, domains: readonly Name[] = []) {
    this.domains = new Map(domains.map((domain) => [domain.key, domain]));
    for (const entry of held) this.zones.set(entry.origin.key, entry);
  }

  get(origin: Name): HostedZone | undefined {
    return this.zones.get(origin.key);
  }

  /** The deepest zone that holds the name; for DS, the zone above it where this server has that too. */
  holder({ name, type }: Question): HostedZone | undefined {
    return (type === DS.code ? closest(this.zones, name.parent) : undefined) ?? closest(this.zones, name);
  }

  /** With `crypto`, which hashes names for NSEC3, an answer from a signed zone has its signatures and proofs. */
  answer(question: Question, crypto?: Crypto): Answer {
    const held = this.holder(question);
    if (!held)
      return errorAnswer("refused", ExtendedError.NOT_AUTHORITATIVE, "the name is in none of this server's zones");
    if (this.domains.size > 0 && !closest(this.domains, question.name)) {
      return errorAnswer("refused", ExtendedError.PROHIBITED, "the name is outside this server's DD list");
    }
    if (!held.zone)
      return errorAnswer("refused", ExtendedError.NOT_READY, `this secondary has no valid copy of ${held.origin}`);
    const found = respond(held.zone, question, (name) => this.holder({ ...question, name }) === held);
    return crypto ? withProofs(crypto, held.zone, question, found) : found;
  }
}
