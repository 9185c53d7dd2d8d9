// Query name minimisation (RFC 9156): a server is told only as much of the name as it needs to give its referral.

import { LIMITS } from "../dns/limits";
import { type Question, question } from "../dns/message";
import { Name } from "../dns/name";
import { A, DS } from "../dns/types";

/** The first queries add one label each. Later ones add more, so that a long name cannot cost many queries (§2.3). */
const SINGLE_LABELS = 4;

export class Minimiser {
  /** The longest ancestor of the name that is known to be in the current zone. */
  private known = Name.root;
  private queries = 0;
  private isOff = false;

  constructor(private readonly asked: Question) {}

  /** What to ask the servers of `zone` next. Its type is A, which gives away nothing of the real one (§2.1). */
  next(zone: Name): Question {
    const { name, type } = this.asked;
    // The parent holds a DS, so the search stops above it.
    const last = type === DS.code ? name.depth - 1 : name.depth;
    const depth = Math.max(zone.depth, this.known.depth);
    const left = LIMITS.minimisedQueries - this.queries;
    if (this.isOff || depth >= last || left <= 0) return this.asked;
    const step = this.queries < SINGLE_LABELS ? 1 : Math.max(1, Math.floor((last - depth) / left));
    const shown = name.ancestor(Math.min(last, depth + step));
    this.queries++;
    return shown.equals(name) && type === A.code ? this.asked : question(shown, A.code);
  }

  /** That name is no zone cut. */
  passed(name: Name): void {
    this.known = name;
  }

  /** Some servers deny a name that has only names below it, so any setback brings out the whole name. */
  fallBack(): void {
    this.isOff = true;
  }
}
