// A lesson under way. The player runs in a worker; this is its student, who keeps what was told and gives the replies.

import type { Student } from "../../teach/lessons/lesson";
import type { PackedLesson } from "../../views/page/contents";
import { redraw, redrawSoon } from "../state/redraw";
import type { PageStudent } from "../worker/api";

export interface Told {
  readonly kind: Parameters<Student["tell"]>[0] | "step" | "question" | "guess";
  readonly text: string;
}

/** What the player is waiting for. */
export type Prompt =
  | { readonly kind: "choice"; readonly options: readonly string[]; reply(choice: number | undefined): void }
  | { readonly kind: "proceed"; reply(): void }
  | { readonly kind: "over"; readonly right: number; readonly asked: number };

export class LessonRun {
  readonly told: Told[] = [];
  prompt: Prompt | undefined;
  /** The place in `told` of what has come since the student's last reply. */
  newFrom = 0;
  step = 0;

  /** `paused` is called whenever the lesson's lab has come to rest. */
  constructor(
    readonly packed: PackedLesson,
    private readonly paused: () => unknown,
  ) {}

  get title(): string {
    return this.packed.lesson.title;
  }

  readonly student: PageStudent = {
    tell: (kind, text) => this.add(kind, text),
    choose: async (question, options) => {
      this.add("question", question);
      const choice = await new Promise<number | undefined>((reply) => this.wait({ kind: "choice", options, reply }));
      this.goOn();
      if (choice !== undefined) this.add("guess", options[choice] ?? "");
      return choice;
    },
    proceed: async (number, count) => {
      if (number > 1) await new Promise<void>((reply) => this.wait({ kind: "proceed", reply }));
      this.goOn();
      this.step = number;
      this.add("step", `Step ${number} of ${count}`);
    },
  };

  finish(score: { right: number; asked: number }): void {
    this.wait({ kind: "over", ...score });
  }

  private add(kind: Told["kind"], text: string): void {
    const last = this.told.at(-1);
    if (kind === "output" && last?.kind === kind) this.told.splice(-1, 1, { kind, text: `${last.text}\n${text}` });
    else this.told.push({ kind, text });
    redrawSoon();
  }

  private wait(prompt: Prompt): void {
    this.prompt = prompt;
    this.paused();
    redraw();
  }

  private goOn(): void {
    [this.prompt, this.newFrom] = [undefined, this.told.length];
  }
}
