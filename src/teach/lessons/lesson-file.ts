// A lesson is a YAML file: steps that each explain, ask for a prediction, act on a lab, and say what it showed.

import { z } from "zod";
import { parseDuration } from "../../dns/fields";
import { Problems, UserError } from "../../formats/problems";
import { readYaml } from "../../formats/yaml-file";
import { type Files, readText } from "../../runtime/files";
import { expectationSchema, words } from "../expectation";
import { checkLines } from "../grading/marking";

const OBSERVATION = /^(hops|status|value|ttl|hop [1-9]\d*|(?:state|serial) \S+|logged \S+ .+)$/;

const stepSchema = z.strictObject({
  say: z.string().optional(),
  predict: z
    .strictObject({
      question: z.string(),
      observe: z
        .string()
        .regex(OBSERVATION, "use hops, hop N, status, value, ttl, state SERVER, serial SERVER or logged SERVER TEXT"),
      /** What may be observed, and how each is put to the student. */
      options: z.record(z.string(), z.string()),
    })
    .optional(),
  edit: z.array(z.strictObject({ file: z.string(), replace: z.string(), with: z.string() })).optional(),
  do: words.optional(),
  wait: z.string().optional(),
  ask: words.optional(),
  expect: expectationSchema.optional(),
  /** Words by which to pick the log lines that are shown. */
  show: words.optional(),
  explain: z.string().optional(),
});

const lessonSchema = z.strictObject({
  version: z.literal(1),
  title: z.string(),
  lab: z.string(),
  steps: z.array(stepSchema).min(1),
});

export type Step = z.infer<typeof stepSchema>;
export type Lesson = z.infer<typeof lessonSchema>;

export function readLesson(files: Files, path: string): Lesson {
  const problems = new Problems();
  const source = readText(files, path, problems);
  const file = source && readYaml(source.text, source.path, lessonSchema, problems);
  for (const [i, step] of file?.value.steps.entries() ?? []) {
    const place = file?.place("steps", i) ?? { path, line: 0 };
    checkLines(step, (message) => problems.error(place, "bad-value", message));
    problems.guard(place, () => step.wait && parseDuration(step.wait));
    const needsQuestion = step.expect || /^(hop|status|value|ttl)/.test(step.predict?.observe ?? "");
    if (needsQuestion && !step.ask)
      problems.error(place, "missing-key", "the step looks at a reply, but asks nothing; add ask");
  }
  if (!file || problems.errors > 0) throw new UserError("the lesson has errors", problems.list);
  return file.value;
}
