// How far a student has come. The terminal keeps this text in a file, and the page in the browser.

// The page reads this before it shows anything, and the whole of zod would slow that.
import * as z from "zod/mini";
import { UserError } from "../../formats/problems";
import { COURSE, lessonAfter } from "./tracks";

const VERSION = 1;

const progressSchema = z.looseObject({
  version: z.literal(VERSION),
  /** The one that was worked on last comes last. `step` is where to go on, and `done` stays once it was finished. */
  lessons: z.array(
    z.looseObject({
      name: z.string(),
      step: z.int().check(z.gte(1)),
      done: z.boolean(),
      /** The steps whose task the student has seen solved, and has not done. */
      shown: z.optional(z.array(z.int().check(z.gte(1)))),
    }),
  ),
});

export type Progress = z.infer<typeof progressSchema>;

export const NO_PROGRESS: Progress = { version: VERSION, lessons: [] };

export function parseProgress(text: string): Progress {
  if (text.trim() === "") return NO_PROGRESS;
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new UserError("it is not JSON");
  }
  const { data } = progressSchema.safeParse(value);
  if (data) return data;
  const isNewer = z.object({ version: z.number().check(z.gt(VERSION)) }).safeParse(value).success;
  throw new UserError(isNewer ? "a newer dnslab wrote it" : "it is not a list of lessons and steps");
}

export const formatProgress = (progress: Progress): string => `${JSON.stringify(progress, null, 2)}\n`;

export const standingIn = ({ lessons }: Progress, name: string): Progress["lessons"][number] =>
  lessons.find((each) => each.name === name) ?? { name, step: 1, done: false };

/** For a list of lessons. It is empty for one that was never begun. */
export function standingText(progress: Progress, name: string): string {
  const { step, done, shown } = standingIn(progress, name);
  return done ? "done" : step > 1 || shown ? `at step ${step}` : "";
}

/** A step was reached, a task was ended, or the lesson was. */
export type Milestone = number | { readonly task: number; readonly isOwn: boolean } | "end";

/** A lesson is done only when the student has done each task. Until then it goes on at the first that was only shown. */
export function withStep(progress: Progress, name: string, reached: Milestone): Progress {
  const { shown = [], ...now } = standingIn(progress, name);
  const open = new Set(shown);
  if (typeof reached === "number") now.step = reached;
  else if (reached === "end") [now.step, now.done] = open.size > 0 ? [Math.min(...open), now.done] : [1, true];
  else if (reached.isOwn || now.done) open.delete(reached.task);
  else open.add(reached.task);
  const entry = open.size > 0 ? { ...now, shown: [...open].sort((a, b) => a - b) } : now;
  return { ...progress, lessons: [...progress.lessons.filter((each) => each.name !== name), entry] };
}

/** What to tell a student at a lesson's end, where it is not done yet. */
export function unfinishedText(progress: Progress, name: string): string | undefined {
  const { shown } = standingIn(progress, name);
  if (!shown) return undefined;
  const [steps, tasks] = shown.length > 1 ? ["steps", "those tasks"] : ["step", "that task"];
  return `You saw the solution of ${steps} ${shown.join(", ")}. The lesson counts as done once you have done ${tasks} yourself.`;
}

/** The shipped lesson that was left half way, or else the first unfinished one after it. */
export function nextLesson(progress: Progress): string | undefined {
  const isOpen = (name: string): boolean => !standingIn(progress, name).done;
  let name = progress.lessons.findLast((each) => COURSE.includes(each.name))?.name;
  while (name !== undefined && !isOpen(name)) name = lessonAfter(name);
  return name ?? COURSE.find(isOpen);
}
