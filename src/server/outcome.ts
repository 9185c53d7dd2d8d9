import { type Answer, ExtendedError } from "../dns/answer";

export const OUTCOMES = ["answered", "blocked", "failed", "rejected"] as const;

/** How a query came out, for statistics. "No such name" is an answer too. */
export type Outcome = (typeof OUTCOMES)[number];

export function outcomeOf({ status, reason }: Answer): Outcome {
  if (reason?.code === ExtendedError.BLOCKED) return "blocked";
  if (status === "failed") return "failed";
  return status === "refused" || status === "malformed" || status === "not-implemented" || status === "bad-version"
    ? "rejected"
    : "answered";
}
