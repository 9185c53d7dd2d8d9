// A run's results, for a student, a CI system and Gradescope.

import type { CheckResult, StageResult } from "./conform";

export const failureIn = ({ checks }: StageResult): CheckResult | undefined =>
  checks.find(({ outcome }) => outcome === "fail");

/** Why a stage did not pass, on one line. */
export const reasonFor = (stage: StageResult): string => (failureIn(stage) ?? stage.checks[0])?.message ?? "";

/** A stage's failure in full. */
export function failureLines(stage: StageResult): string[] {
  const failure = failureIn(stage);
  if (!failure) return [];
  const { name, message, details, source } = failure;
  // A diagnosis is among the details line by line, so its summary is cut to what is wrong.
  const isLaidOut = details.some((line) => line.startsWith("Expected: "));
  const see = `See: ${source}`;
  return [
    `Check: ${name}`,
    `Failed: ${isLaidOut ? message.replace(/ \(bytes? \d+(?: to \d+)?\); expected .*/, "") : message}`,
    ...(details.length > 0 ? ["", ...details, ""] : []),
    ...(details.includes(see) ? [] : [see]),
    `To build: ${stage.build}`,
  ];
}

export const adviceLines = ({ checks }: StageResult): string[] =>
  checks.flatMap(({ outcome, message, source }) => (outcome === "advice" ? [`advice: ${message} (${source})`] : []));

/** What a result holds is printable already, but for the two characters that XML cannot have at all. */
const xml = (text: string): string =>
  text.replace(/[&<>"]/g, (char) => `&#${char.charCodeAt(0)};`).replace(/[\ufffe\uffff]|\p{Cs}/gu, "\ufffd");

/** A suite for each stage, and a case for each check. */
export function junitXml(role: string, stages: readonly StageResult[]): string {
  const totals = (some: readonly StageResult[]): string => {
    const checks = some.flatMap((stage) => stage.checks);
    const count = (wanted: string): number => checks.filter(({ outcome }) => outcome === wanted).length;
    const seconds = some.reduce((sum, { ms }) => sum + ms, 0) / 1000;
    return `tests="${checks.length}" failures="${count("fail")}" errors="0" skipped="${count("skipped")}" time="${seconds}"`;
  };
  const body = (stage: StageResult, { outcome, message }: CheckResult): string =>
    ({
      pass: "",
      fail: `<failure message="${xml(message)}">${xml(failureLines(stage).join("\n"))}</failure>`,
      advice: `<system-out>advice: ${xml(message)}</system-out>`,
      skipped: `<skipped message="${xml(message)}"/>`,
    })[outcome];
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="dnslab conform ${role}" ${totals(stages)}>`,
    ...stages.flatMap((stage) => [
      `  <testsuite name="${stage.name}" ${totals([stage])}>`,
      ...stage.checks.map(
        (check) =>
          `    <testcase classname="${role}.${stage.name}" name="${xml(check.name)}">${body(stage, check)}</testcase>`,
      ),
      "  </testsuite>",
    ]),
    "</testsuites>\n",
  ].join("\n");
}

/** Gradescope's results.json, with one point for each stage. `repeat` gives the command that runs a stage again. */
export function gradescopeResults(stages: readonly StageResult[], repeat: (stage: StageResult) => string): object {
  const output = (stage: StageResult): string[] => {
    if (stage.passed) return adviceLines(stage);
    return failureIn(stage)
      ? [...failureLines(stage), `Repeat it: ${repeat(stage)}`]
      : [`Not run: ${reasonFor(stage)}`];
  };
  return {
    score: stages.filter(({ passed }) => passed).length,
    execution_time: Math.ceil(stages.reduce((sum, { ms }) => sum + ms, 0) / 1000),
    tests: stages.map((stage) => ({
      name: stage.name,
      number: String(stage.number),
      score: Number(stage.passed),
      max_score: 1,
      status: stage.passed ? "passed" : "failed",
      output: output(stage).join("\n"),
      visibility: "visible",
    })),
  };
}
