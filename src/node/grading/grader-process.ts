// The process in which one submission is marked, so that nothing in it can stop the rest.

import type { LabOptions } from "../../lab/lab";
import { type Check, mark } from "../../teach/grading/marking";

export interface MarkingJob {
  readonly path: string;
  readonly checks: readonly Check[];
  readonly options: LabOptions;
}

process.on("disconnect", () => process.exit(1));
process.once("message", async ({ path, checks, options }: MarkingJob) => {
  for await (const result of mark(path, checks, options)) await new Promise((sent) => process.send?.(result, sent));
  process.exit(0);
});
