// A role is tested in stages, in the order in which a student would build it. A stage is a list of checks.

import type { Question } from "../dns/message";
import type { Placeholders } from "./host";
import type { Session } from "./session";

export type CheckOutcome = "pass" | "fail" | "advice" | "skipped";

/** A fault of every reply; see `excuses.ts`. With `no-answer` a later stage still fails, but claims no cause of its own. */
export type Excuse = "id" | "qr" | "left-over" | "aa" | "ttl" | "no-answer";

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
  /** The faults of every reply for which this stage fails, and later ones do not. */
  readonly owns?: readonly Excuse[];
  /** Those that are `false` belong to another protocol. */
  readonly checks: readonly (Check<S> | false)[];
}

/** A role's files and servers, ready for the program. */
export interface Fixture {
  readonly session: Session;
  readonly values: Placeholders;
  /** A question that the finished program answers with an address. The first stages ask it. */
  readonly sample: Question;
  /** Another such question, whose name is longer and has a label that ends in a digit. */
  readonly second: Question;
  /** The TTL that the sample's answer must have, where the program is an authority for it. */
  readonly sampleTtl?: number | undefined;
  /** Called before each stage. The tester's servers are as at the start again. */
  beginStage?(): void;
  /** Called each time that the program has come up. */
  started?(): Promise<void>;
  /** Called each time that it has been stopped. */
  stopped?(): Promise<unknown>;
  /** Called after each start. True where the tester has changed its own ways to suit the program, which starts again. */
  adapts?(isUp: boolean): Promise<boolean>;
  /** Fails where the program has said something wrong to the tester's servers, which may be why it never replies. */
  expectWellFormedQueries?(): void;
  /** Called after each check. The tester's servers behave well again, and it gives what they saw of the check. */
  endCheck?(): string[];
}

export interface Role<S extends Fixture> {
  /** A cache or a copy of a zone would carry one stage into the next, so the program is started anew for each. */
  readonly keepsState: boolean;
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

/** The course's statement asks for less than the RFCs. What it does not ask for is advice, in the course's protocols. */
export const optionalInCourse = <S extends Fixture>(what: string, strict: Check<S>): Check<S> => ({
  ...strict,
  run: (fixture) =>
    strict.run(fixture).catch((error: unknown) => {
      const { isDns, ending } = fixture.session;
      if (isDns || ending || !(error instanceof Verdict) || error.outcome !== "fail") throw error;
      throw new Verdict("advice", `the course's statement does not ask for ${what}, but ${error.message}`, {
        isSilence: error.evidence.isSilence ?? false,
      });
    }),
});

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
