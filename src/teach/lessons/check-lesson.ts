// Tests a lesson's judges as mutation tests code: what is right must pass, and what is nearly right must not.

import type { Place, Problems } from "../../formats/problems";
import type { MemoryFiles } from "../../runtime/memory/files";
import type { Contents } from "../fix";
import { userMessageOf } from "../user-errors";
import { playLesson } from "./lesson";
import type { Lesson, Task } from "./lesson-file";
import { mutantsOf } from "./mutants";
import { replay } from "./replay";
import { TaskJudge } from "./task";
import type { Attempt, Effect, Workbench } from "./workbench";

interface Trial {
  /** The lines up to the one that finished the task. Nothing where none did. */
  readonly passed: readonly string[] | undefined;
  readonly fault: string | undefined;
  readonly contents: Contents;
}

type Twin = (attempts: readonly Attempt[]) => Promise<Workbench>;

const shown = (lines: readonly string[]): string => JSON.stringify(lines);

/** It gives the number of answers that were tried. */
export async function checkLesson(
  lesson: Lesson,
  files: MemoryFiles,
  placeOf: (index: number) => Place,
  problems: Problems,
): Promise<number> {
  try {
    await playLesson(lesson, files, { tell() {}, choose: async () => undefined });
  } catch (error) {
    const message = userMessageOf(error);
    problems.error(placeOf(Number(/^step (\d+)/.exec(message)?.[1] ?? 1) - 1), "lesson-fails", message);
    return 0;
  }
  let tried = 0;
  for (const [index, { task }] of lesson.steps.entries())
    if (task)
      tried += await checkTask(task, (attempts) => replay(lesson, files, index, attempts), placeOf(index), problems);
  return tried;
}

async function checkTask(task: Task, twin: Twin, place: Place, problems: Problems): Promise<number> {
  const { solution, right = [], wrong = [] } = task;
  const judge = new TaskJudge(task, twin);
  const tried = new Set<string>();
  const attempt = async (lines: readonly string[]): Promise<Trial> => {
    tried.add(shown(lines));
    const bench = await twin([]);
    let fault: string | undefined;
    for (const [i, line] of lines.entries()) {
      const effect = await bench.attempt(line, task, "answer").catch((error: unknown): Effect => {
        fault = userMessageOf(error);
        return {};
      });
      if (!judge.counts(effect)) continue;
      const made = lines.slice(0, i + 1);
      fault = await judge.fault(bench, effect, made);
      if (fault === undefined) return { passed: made, fault, contents: bench.contents };
    }
    return { passed: undefined, fault, contents: bench.contents };
  };

  const solved = await attempt(solution);
  for (const lines of right) {
    const { passed, fault = "no line of it is judged" } = await attempt(lines);
    if (!passed) problems.error(place, "right-answer-fails", `${shown(lines)} is listed as right, and fails: ${fault}`);
  }
  for (const lines of wrong) {
    const { passed } = await attempt(lines);
    if (!passed) continue;
    const how =
      passed.length < lines.length
        ? `passes at line ${passed.length}, where the task ends; put the mistake before that`
        : "passes; add a check that it fails";
    problems.error(place, "wrong-answer-passes", `${shown(lines)} is listed as wrong, and ${how}`);
  }
  const idle = { mistake: "nothing is done", lines: [task.asked ? "dig nothing.invalid" : "clock"] };
  for (const { mistake, lines } of [idle, ...mutantsOf(solution)]) {
    if (tried.has(shown(lines))) continue;
    const { passed, contents } = await attempt(lines);
    const isListed = right.some((each) => shown(each) === shown(passed ?? []));
    if (passed && !isListed && !isEquivalent(passed, solution, contents, solved.contents))
      problems.warn(
        place,
        "near-miss-passes",
        `the task passes where ${mistake}: ${shown(passed)}; add a check that it fails or, if it is right, list it under right`,
      );
  }
  return tried.size;
}

/** The same edits or settings in another order, or one of them twice, that leave the same files. */
function isEquivalent(lines: readonly string[], solution: readonly string[], ...labs: Contents[]): boolean {
  const asSet = (list: readonly string[]): string => shown([...new Set(list)].sort());
  const [got, wanted] = labs.map((lab) => asSet([...lab].map(([path, text]) => path + asSet(text.split("\n")))));
  return lines.every((line) => /^(add|set|switch)\s/.test(line)) && asSet(lines) === asSet(solution) && got === wanted;
}
