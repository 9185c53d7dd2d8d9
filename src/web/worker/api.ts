// The calls between the page and a worker, besides those of `PageApi`.

import type { Score, Student } from "../../teach/lessons/lesson";
import type { Lesson } from "../../teach/lessons/lesson-file";
import type { LabContents } from "../../views/page/contents";

export interface WorkerApi {
  puzzleFiles(seed: string): LabContents;
  /** Starts a lab whose time passes by itself. */
  open(files: LabContents): Promise<void>;
  /** Plays a lesson on a lab of its own, whose time passes only as the lesson says. */
  playLesson(lesson: Lesson, files: LabContents, from: number): Promise<Score>;
}

/** The page's side of a lesson. */
export type PageStudent = Required<Omit<Student, "watch">>;
