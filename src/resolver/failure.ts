import { ExtendedError } from "../dns/answer";
import { LIMITS } from "../dns/limits";
import type { Name } from "../dns/name";
import type { Clock } from "../runtime/clock";

/** A lookup that cannot go on. It is never the same as "no such name". */
export interface Failure {
  readonly failure: string;
  /** The Extended DNS Error (RFC 8914) that the client gets. */
  readonly code: number;
  /** The zone whose servers all failed. */
  readonly zone?: Name;
  /** No address was found for any of them. */
  readonly nobodyAsked?: boolean;
}

export const isFailure = (value: object): value is Failure => "failure" in value;

export const failure = (reason: string, code: number = ExtendedError.OTHER): Failure => ({ failure: reason, code });

const MOST_REMEMBERED = 10_000;

/** Lookups that have just failed. Clients retry at once, and must not set off the same work each time (RFC 9520 §3.2). */
export class FailureCache {
  private readonly failures = new Map<string, { readonly failure: Failure; readonly until: number }>();

  constructor(private readonly clock: Clock) {}

  get(key: string): Failure | undefined {
    const known = this.failures.get(key);
    return known && known.until > this.clock.now() ? known.failure : undefined;
  }

  add(key: string, failed: Failure): void {
    if (this.failures.size >= MOST_REMEMBERED) this.clear();
    this.failures.set(key, { failure: failed, until: this.clock.now() + LIMITS.failureMs });
  }

  clear(): void {
    this.failures.clear();
  }
}
