// A simulation is the same each time, so any moment of a lesson can be had again by repeating what led to it. That is
// how a lesson is resumed, a task is begun again, and an attempt is judged without disturbing the student's lab.

import type { MemoryFiles } from "../../runtime/memory/files";
import { userMessageOf } from "../user-errors";
import type { Lesson } from "./lesson-file";
import { type Attempt, Workbench } from "./workbench";

/** A new lab, as it is before the step at `index`; or, with `attempts`, once those were made in its task. */
export async function replay(
  { steps, setup }: Lesson,
  files: MemoryFiles,
  index: number,
  attempts?: readonly Attempt[],
): Promise<Workbench> {
  const bench = await Workbench.open(files.entries(), setup);
  for (const [i, step] of steps.slice(0, attempts ? index + 1 : index).entries()) {
    await bench.act(step, "answer");
    for (const attempt of (i === index ? attempts : step.task?.solution) ?? [])
      await bench.attempt(attempt, step.task ?? {}, "answer").catch(userMessageOf);
  }
  return bench;
}
