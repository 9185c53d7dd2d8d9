// The process in which one submission is marked, so that nothing in it can stop the rest.

import type { LabOptions } from "../../lab/lab";
import { type Check, mark } from "../../teach/grading/marking";
import { nodeFiles } from "../files";
import { nodeLabPlatform } from "../lab/platform";
import { loadTopology } from "../shipped";

export interface MarkingJob {
  readonly path: string;
  readonly checks: readonly Check[];
  readonly options: LabOptions;
}

process.on("disconnect", () => process.exit(1));
process.once("message", async ({ path, checks, options }: MarkingJob) => {
  const submission = { files: nodeFiles, topology: () => loadTopology(path), platform: nodeLabPlatform, options };
  for await (const result of mark(submission, checks)) await new Promise((sent) => process.send?.(result, sent));
  process.exit(0);
});
