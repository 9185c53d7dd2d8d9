// The process in which one submission is marked, so that nothing in it can stop the rest.

import { dirname, resolve } from "node:path";
import { type StageResult, USUAL_TIMEOUT_MS } from "../../conform/conform";
import { UserError } from "../../formats/problems";
import type { LabOptions } from "../../lab/lab";
import { mark } from "../../teach/grading/marking";
import type { Check, ConformCheck } from "../../teach/grading/spec";
import { runTester } from "../conform/tester";
import { nodeFiles } from "../files";
import { nodeLabPlatform } from "../lab/platform";
import { nodePlatform } from "../platform";
import { openLab } from "../shipped";

export interface MarkingJob {
  readonly path: string;
  readonly checks: readonly Check[];
  readonly options: LabOptions;
}

process.on("disconnect", () => process.exit(1));
process.once("message", async ({ path, checks, options }: MarkingJob) => {
  const conform = async (check: ConformCheck): Promise<StageResult[]> => {
    const kind = nodeFiles.stat(path)?.kind;
    if (!kind) throw new UserError(`there is no folder ${path}`);
    const seed = String(nodePlatform.random(1_000_000));
    return runTester({
      ...check,
      seed,
      timeoutMs: USUAL_TIMEOUT_MS,
      cwd: resolve(kind === "folder" ? path : dirname(path)),
    });
  };
  const submission = {
    files: nodeFiles,
    topology: () => openLab(path),
    platform: nodeLabPlatform,
    options,
    conform,
  };
  for await (const result of mark(submission, checks)) await new Promise((sent) => process.send?.(result, sent));
  process.exit(0);
});
