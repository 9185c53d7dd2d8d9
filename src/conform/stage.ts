// A role is tested in stages, in the order in which a student would build it. A stage is a list of checks.

import type { Question } from "../dns/message";
import type { Placeholders } from "./host";
import type { Session } from "./session";

export type CheckOutcome = "pass" | "fail" | "advice" | "skipped";

export interface Check<S> {
  readonly name: string;
  /** The RFC section. In the course's protocols, the course's own rule stands in for it. */
  readonly source: string;
  /** Passes by returning, and throws a Verdict otherwise. */
  run(fixture: S): Promise<unknown>;
}

export interface Stage<S> {
  readonly name: string;
  /** What to build for it. */
  readonly build: string;
  /** Those that are `false` belong to another protocol. */
  readonly checks: readonly (Check<S> | false)[];
}

/** A role's files and servers, ready for the program. */
export interface Fixture {
  readonly session: Session;
  readonly values: Placeholders;
  /** A question that the finished program answers with an address. The first stages ask it. */
  readonly sample: Question;
  /** Called each time that the program has come up. */
  started?(): Promise<void>;
  /** Fails where the program has said something wrong to the tester's servers, which may be why it never replies. */
  expectWellFormedQueries?(): void;
  /** Called after each check. The tester's servers behave well again, and it gives what they saw of the check. */
  endCheck?(): string[];
}

export interface Role<S extends Fixture> {
  stages(isDns: boolean): readonly (Stage<S> | false)[];
  prepare(session: Session): Promise<S>;
}

export const check = <S>(name: string, source: string, run: (fixture: S) => Promise<unknown>): Check<S> => ({
  name,
  source,
  run,
});

export interface Evidence {
  /** Lines that show what was seen. */
  readonly details?: readonly string[];
  /** A more exact rule than the check's own. */
  readonly source?: string | undefined;
  /** Nothing came back, so the program may have hung. */
  readonly isSilence?: boolean;
}

/** Ends a check with anything but a pass. */
export class Verdict {
  constructor(
    readonly outcome: Exclude<CheckOutcome, "pass">,
    readonly message: string,
    readonly evidence: Evidence = {},
  ) {}
}

export function fail(message: string, evidence?: Evidence): never {
  throw new Verdict("fail", message, evidence);
}

/** For what the RFCs allow, but a good server would not do. */
export function advise(message: string): never {
  throw new Verdict("advice", message);
}

export function skip(message: string): never {
  throw new Verdict("skipped", message);
}

/** Puts what was going on before a failure's message. */
export async function during<T>(situation: string, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    if (!(error instanceof Verdict) || error.outcome !== "fail") throw error;
    fail(`${situation}: ${error.message}`, error.evidence);
  }
}
