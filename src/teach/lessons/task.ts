// Judges a hands-on step by what the lab does, and never by the text that was typed. So any right way passes.

import { formatQuestion } from "../../dns/message";
import { responseOf } from "../../lab/client";
import { parseQueryRequest } from "../../lab/query-line";
import { readWords } from "../../lab/query-words";
import type { Traced } from "../../lab/trace/traced";
import { describeResponse, mismatchOf } from "../expectation";
import type { Task } from "./lesson-file";
import type { Workbench } from "./workbench";

const nameIn = (question = ""): string => question.replace(/ .*/, "");

/** Why the student's own query is not the one that the task wants. */
export async function queryFault(
  { lab: { api } }: Workbench,
  wanted: NonNullable<Task["asked"]>,
  outcome: Traced,
): Promise<string | undefined> {
  const { question, name, reply } = outcome.asked;
  const info = await api.info();
  const isAmong = (list: readonly string[], text = ""): boolean =>
    list.some((each) => each.toLowerCase() === text.toLowerCase());
  const questions = wanted.question?.map((line) => formatQuestion(readWords(parseQueryRequest(line), info).asked));
  if (questions && !isAmong(questions, question)) {
    const isRightName = isAmong(questions.map(nameIn), nameIn(question));
    return `That asked for ${question}, which is ${isRightName ? "the right name, but not the type" : "not the name"} that we need.`;
  }
  if (wanted.server && !isAmong(wanted.server, name))
    return `That went to ${name}, which is not the server to ask here.`;
  // A lesson's `else` speaks of a response, and would give the wrong cause.
  if (!responseOf(outcome.asked) && wanted.expect?.status !== "NO-REPLY") return `No response came from ${name}.`;
  const isRight =
    (wanted.transport === undefined || isAmong([wanted.transport], reply?.transport)) &&
    !(await mismatchOf(api, outcome, wanted.expect ?? {}));
  return isRight
    ? undefined
    : (wanted.else ?? `The response was ${describeResponse(outcome)}, and not the one that we need.`);
}

/** The first check that fails. Checks fill caches and stop servers, so `twin` is a copy of the student's lab. */
export async function labFault(twin: Workbench, checks: NonNullable<Task["checks"]>): Promise<string | undefined> {
  for (const check of checks) {
    const { said = "", outcome } = await twin.act(check, "answer");
    if (check.said !== undefined && !said.includes(check.said)) return check.else ?? said;
    const miss = outcome && (await mismatchOf(twin.lab.api, outcome, check.expect ?? {}));
    if (miss) return check.else ?? miss;
  }
  return undefined;
}
