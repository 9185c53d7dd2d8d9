import { type Answer, ExtendedError } from "../dns/answer";

/** How a query came out, for statistics. "No such name" is an answer too. */
export type Outcome = "answered" | "blocked" | "failed" | "rejected";

export function outcomeOf({ status, reason }: Answer): Outcome {
  if (reason?.code === ExtendedError.BLOCKED) return "blocked";
  if (status === "failed") return "failed";
  return status === "refused" || status === "malformed" || status === "not-implemented" || status === "bad-version"
    ? "rejected"
    : "answered";
}
