// Plays a lesson on a cold, private copy of its lab. A prediction is judged by what the servers really did.

import { printable, toUtf8 } from "../../dns/bytes";
import { parseDuration } from "../../dns/fields";
import { UserError } from "../../formats/problems";
import { decodeText } from "../../formats/text-file";
import { formatCourseRecord } from "../../formats/zones/course-record";
import { responseOf } from "../../lab/client";
import { runCommand } from "../../lab/commands";
import { type SimulatedLab, simulateLab } from "../../lab/simulated";
import { requireServer } from "../../lab/topology/naming";
import { openTopology, USUAL_FILE } from "../../lab/topology/topology";
import { explanationLines } from "../../lab/trace/explanation";
import type { LabEvent } from "../../lab/trace/history";
import type { Traced } from "../../lab/trace/traced";
import type { MemoryFiles } from "../../runtime/memory-files";
import { basename } from "../../runtime/paths";
import { logEntry } from "../../server/log-entry";
import { askTraced, hopsOf, mismatchOf, outcomeOf, statusOf, valuesOf, withServers } from "../expectation";
import type { Lesson, Step } from "./lesson-file";

export interface Student {
  tell(kind: "prose" | "action" | "output" | "right" | "wrong", text: string): void;
  /** The number of the option that was chosen; nothing for no guess. */
  choose(question: string, options: readonly string[]): Promise<number | undefined>;
  /** A screen that draws the lab is handed it here, and is then not told the lines of each trace. */
  watch?(lab: SimulatedLab): Promise<void>;
  /** Resolves when the student wants step `number` of `count`. Without it, steps follow each other at once. */
  proceed?(number: number, count: number): Promise<void>;
}

/** `files` holds the lab, with its `topology.yaml` at the top. The lesson edits them. */
export async function playLesson(
  lesson: Lesson,
  files: MemoryFiles,
  student: Student,
): Promise<{ right: number; asked: number }> {
  const lab = await simulateLab(files, openTopology(files, USUAL_FILE));
  const runner = new LessonRunner(lab, files, student);
  const score = { right: 0, asked: 0 };
  await student.watch?.(lab);
  for (const [i, step] of lesson.steps.entries()) {
    await student.proceed?.(i + 1, lesson.steps.length);
    const isRight = await runner.play(step, i + 1);
    if (isRight !== undefined) score.asked++;
    if (isRight) score.right++;
  }
  return score;
}

class LessonRunner {
  constructor(
    private readonly lab: SimulatedLab,
    private readonly files: MemoryFiles,
    private readonly student: Student,
  ) {}

  /** Whether the student's prediction was right, where one was made. */
  async play(step: Step, number: number): Promise<boolean | undefined> {
    const { student } = this;
    const { api } = this.lab;
    const options = Object.entries(step.predict?.options ?? {});
    if (step.say) student.tell("prose", step.say);
    const guess =
      step.predict &&
      (await student.choose(
        step.predict.question,
        options.map(([, label]) => label),
      ));

    const mark = number === 1 ? 0 : await api.mark();
    const outcome = await this.act(step);
    const lines = logLines(await api.events(mark));
    for (const line of lines
      .filter((text) => step.show?.some((words) => words.split(" ").every((word) => text.includes(word))))
      .slice(0, 40))
      student.tell("output", line);

    const off = (how: string): UserError =>
      new UserError(`step ${number} did not go as the lesson says: ${how}; has its lab been changed?`);
    const miss = outcome && step.expect && (await mismatchOf(api, outcome, step.expect));
    if (miss) throw off(miss);
    const seen = step.predict && (await this.observe(step.predict.observe, outcome, lines));
    const truth = options.findIndex(([key]) => key.toLowerCase() === seen?.toLowerCase());
    if (step.predict && truth < 0) throw off(`${step.predict.observe} is ${seen}, which is none of its options`);
    if (step.predict)
      student.tell(
        guess === truth ? "right" : "wrong",
        `${guess === truth ? "Right" : guess === undefined ? "What happened" : "Not quite. What happened"}: ${options[truth]?.[1]}`,
      );
    if (step.explain) student.tell("prose", step.explain);
    return guess === undefined ? undefined : guess === truth;
  }

  private async act({ edit = [], do: commands = [], wait, ask = [] }: Step): Promise<Traced | undefined> {
    const { student, files } = this;
    const { api, time } = this.lab;
    for (const change of edit) {
      const [path, content = ""] =
        files.entries().find(([each]) => each === change.file || basename(each) === change.file) ?? [];
      const text = decodeText(content);
      if (path === undefined || !text.includes(change.replace))
        throw new UserError(`the lesson edits "${change.replace}" in ${change.file}, which its lab does not have`);
      files.write(path, toUtf8(text.replace(change.replace, () => change.with)));
      student.tell("action", `in ${change.file}, "${change.replace}" becomes "${change.with}"`);
    }
    for (const line of commands) {
      student.tell("action", `dnslab ${line}`);
      const said = await runCommand(api, await withServers(api, line));
      if (!line.startsWith("clock")) student.tell("output", said);
    }
    if (wait) student.tell("action", `${wait} pass`);
    await time.advance(wait ? parseDuration(wait) * 1000 : 100);
    let outcome: Traced | undefined;
    for (const line of ask) {
      student.tell("action", `dnslab query ${line} --trace`);
      outcome = await askTraced(api, line);
      const values = responseOf(outcome.asked)?.answers.map(formatCourseRecord) ?? [];
      for (const text of [
        ...(outcome.explanation && !student.watch ? explanationLines(outcome.explanation) : []),
        `The client gets ${outcomeOf(outcome)}${values.length > 0 ? ":" : "."}`,
        ...values.map((value) => `  ${value}`),
      ]) {
        student.tell("output", text);
      }
    }
    return outcome;
  }

  private async observe(what: string, outcome: Traced | undefined, lines: readonly string[]): Promise<string> {
    const [kind, subject = "", ...rest] = what.split(" ");
    if (kind === "logged")
      return lines.some((line) => line.startsWith(`${subject} `) && line.includes(rest.join(" "))) ? "yes" : "no";
    if (kind === "state" || kind === "serial") {
      const { name } = requireServer(this.lab.lab.members, subject);
      const server = (await this.lab.api.status()).find((each) => each.name === name);
      return String(
        kind === "serial"
          ? server?.zones[0]?.serial
          : server?.state === "up"
            ? (server.zones[0]?.state ?? "up")
            : server?.state,
      );
    }
    if (!outcome) return "";
    const ttl = responseOf(outcome.asked)?.answers.at(-1)?.ttl;
    return String(
      {
        hops: hopsOf(outcome).length,
        hop: hopsOf(outcome)[Number(subject) - 1],
        status: statusOf(outcome),
        value: valuesOf(outcome).at(-1),
        ttl,
      }[kind ?? ""] ?? "none",
    );
  }
}

const logLines = (events: readonly LabEvent[]): string[] =>
  events.flatMap((event) => {
    const entry = logEntry(event);
    return entry ? [printable(`${event.server} ${entry.type} ${entry.data}`)] : [];
  });
