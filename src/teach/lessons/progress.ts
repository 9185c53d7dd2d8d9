// How far a student has come. The terminal keeps this text in a file, and the page in the browser.

// The page reads this before it shows anything, and the whole of zod would slow that.
import * as z from "zod/mini";
import { UserError } from "../../formats/problems";
import { COURSE, lessonAfter } from "./tracks";

const VERSION = 1;

const progressSchema = z.looseObject({
  version: z.literal(VERSION),
  /** The one that was worked on last comes last. `step` is where to go on, and `done` stays once it was finished. */
  lessons: z.array(z.looseObject({ name: z.string(), step: z.int().check(z.gte(1)), done: z.boolean() })),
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

export const standingIn = ({ lessons }: Progress, name: string): { readonly step: number; readonly done: boolean } =>
  lessons.find((each) => each.name === name) ?? { step: 1, done: false };

/** For a list of lessons. It is empty for one that was never begun. */
export function standingText(progress: Progress, name: string): string {
  const { step, done } = standingIn(progress, name);
  return done ? "done" : step > 1 ? `at step ${step}` : "";
}

export function withStep(progress: Progress, name: string, step: number | "end"): Progress {
  const before = standingIn(progress, name);
  const now = { ...before, name, ...(step === "end" ? { step: 1, done: true } : { step }) };
  return { ...progress, lessons: [...progress.lessons.filter((each) => each.name !== name), now] };
}

/** The shipped lesson that was left half way, or else the first unfinished one after it. */
export function nextLesson(progress: Progress): string | undefined {
  const isOpen = (name: string): boolean => !standingIn(progress, name).done;
  let name = progress.lessons.findLast((each) => COURSE.includes(each.name))?.name;
  while (name !== undefined && !isOpen(name)) name = lessonAfter(name);
  return name ?? COURSE.find(isOpen);
}
