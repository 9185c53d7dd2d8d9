import { FormatError } from "../dns/bytes";
import { formatProblem, UserError } from "../formats/problems";

/** A user's mistake, on one line. Any other error is a bug, and is thrown again. */
export function userMessageOf(error: unknown): string {
  if (!(error instanceof UserError || error instanceof FormatError)) throw error;
  const first = error instanceof UserError ? error.problems.find(({ severity }) => severity === "error") : undefined;
  return first ? formatProblem(first) : error.message;
}
