// Bounded load on loopback: dnsperf for RFC 1035, and a small generator of our own for the text PDU.

import { join } from "node:path";
import { type Bench, LOAD_CORE, PORT } from "./harness";

export interface Load {
  readonly answered: number;
  readonly lost: number;
  readonly perSecond: number;
  /** dnsperf's count of each response code. */
  readonly codes: string;
}

export const writeQuestions = (bench: Bench, file: string, names: readonly string[]): string =>
  bench.write(file, names.map((name) => `${name} A\n`).join(""));

/** With no `seconds`, each question is asked once. */
export async function dnsperf(
  bench: Bench,
  questions: string,
  seconds?: number,
  flags: readonly string[] = [],
  port = PORT,
): Promise<Load> {
  const length = seconds === undefined ? ["-n", "1", "-l", "120"] : ["-l", String(seconds)];
  const { output } = await bench.run(
    ["dnsperf", "-s", "127.0.0.1", "-p", String(port), "-d", questions, "-t", "2", ...length, ...flags],
    LOAD_CORE,
  );
  const field = (label: string): string => new RegExp(`${label}: +(.*)`).exec(output)?.[1] ?? "";
  const number = (label: string): number => Number.parseFloat(field(label));
  return {
    answered: number("Queries completed"),
    lost: number("Queries lost"),
    perSecond: number("Queries per second"),
    codes: field("Response codes"),
  };
}

/** Gives the number of replies. */
export async function textLoad(bench: Bench, questions: string, seconds: number): Promise<number> {
  return Number(
    (
      await bench.run(
        [process.execPath, join(__dirname, "text-load.js"), String(PORT), questions, String(seconds)],
        LOAD_CORE,
      )
    ).output,
  );
}
