import { match } from "node:assert";
import type { Bytes } from "../src/dns/bytes";
import { formatProblem, Problems } from "../src/formats/problems";

export interface Target {
  readonly seeds: readonly Bytes[];
  /** The part of the usual number of inputs that it gets, where each takes long. */
  readonly share?: number;
  /** Throws where something that must hold does not. It says whether the input was taken as valid. */
  run(input: Bytes): boolean | Promise<boolean>;
}

export const ONE_SAFE_LINE = /^\P{Cc}*$/u;

/** Runs a reader, whose problems must each be fit to print. */
export function reading<T>(reader: (problems: Problems) => T): T | undefined {
  const problems = new Problems();
  const result = reader(problems);
  for (const problem of problems.list) match(formatProblem(problem), ONE_SAFE_LINE);
  return problems.errors === 0 ? result : undefined;
}
