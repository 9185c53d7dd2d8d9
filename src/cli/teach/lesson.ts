import { createInterface } from "node:readline";
import type { Command } from "commander";
import { printable } from "../../dns/bytes";
import { lessonFiles, loadLesson, shippedLessons } from "../../node/lessons";
import { playLesson, type Student } from "../../teach/lessons/lesson";
import { wrap } from "../../ui/text";
import { examples, paint, print, table } from "../output";

export function define(command: Command): void {
  command
    .description(
      "Take a lesson: read a little, predict what the servers will do, and see what they did. With no name, list the lessons.",
    )
    .argument("[name]", "a lesson's name or number, or the path of your own")
    .action(run);
  examples(command, [
    ["dnslab lesson", "list them"],
    ["dnslab lesson first-lookup", "begin"],
  ]);
}

async function run(wanted: string | undefined): Promise<void> {
  const shipped = shippedLessons();
  if (wanted === undefined) {
    print([
      ...table(shipped.map(({ name }, i) => [String(i + 1).padStart(2), name, loadLesson(name).title])),
      "",
      `Begin with: dnslab lesson ${shipped[0]?.name}`,
    ]);
    return;
  }
  const lesson = loadLesson(wanted);
  const input = createInterface({ input: process.stdin, terminal: false });
  process.on("SIGINT", () => process.exit(130));
  print(paint("bold", printable(lesson.title)));
  const { right, asked } = await playLesson(
    lesson,
    lessonFiles(lesson),
    student(input[Symbol.asyncIterator]()),
  ).finally(() => input.close());
  const next = shipped.find((_, i) => i > 0 && [shipped[i - 1]?.name, String(i)].includes(wanted));
  print([
    "",
    `The lesson is over.${asked > 0 ? ` You predicted ${right} of ${asked}.` : ""}${next ? ` Next: dnslab lesson ${next.name}` : ""}`,
  ]);
}

const paragraphs = (text: string): string[] =>
  text
    .trim()
    .split("\n")
    .flatMap((paragraph) => wrap(paragraph, 77));

function student(answers: AsyncIterator<string>): Student {
  return {
    tell(kind, text) {
      if (kind === "prose") print(["", ...paragraphs(text)]);
      else if (kind === "output") print(`  ${printable(text)}`);
      else
        print([
          "",
          paint(
            ({ action: "cyan", right: "green", wrong: "yellow" } as const)[kind],
            printable(kind === "action" ? `> ${text}` : text),
          ),
        ]);
    },
    async choose(question, options) {
      print([
        "",
        ...paragraphs(question).map((line) => paint("bold", line)),
        ...options.map((option, i) => `  ${i + 1}. ${printable(option)}`),
      ]);
      for (;;) {
        process.stdout.write(`Your prediction (1-${options.length}, or Enter to just see): `);
        const { value = "" } = await answers.next();
        if (!process.stdin.isTTY) print(printable(value));
        const choice = Number(value.trim()) - 1;
        if (value.trim() === "" || options[choice] !== undefined) return value.trim() === "" ? undefined : choice;
      }
    },
  };
}
