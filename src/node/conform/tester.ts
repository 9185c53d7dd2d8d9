// Runs the tester in a process of its own; `tester-process.ts` is the other end.

import { spawn } from "node:child_process";
import { type StageResult, stagesOf } from "../../conform/conform";
import { PRIVATE_ADDRESSES } from "../../conform/host";
import { UserError } from "../../formats/problems";
import { inNamespace, namespaceObstacle } from "../namespace";
import { LAUNCHER } from "../package";
import type { ConformJob, TesterReport } from "./tester-process";

export interface TesterOptions {
  /** Gets each stage's result as it is known. */
  readonly onStage?: ((stage: StageResult) => void) | undefined;
  /** Told why, where a resolver cannot have a private network. */
  readonly onSharedNetwork?: (obstacle: string) => void;
  /** Ends the run early. The promise still settles only when the program has ended. */
  readonly signal?: AbortSignal;
}

export async function runTester(
  job: ConformJob,
  { onStage, onSharedNetwork, signal }: TesterOptions = {},
): Promise<StageResult[]> {
  const expected = stagesOf(job.role, job.protocol, job.stages).length;
  const obstacle = job.role === "resolver" ? namespaceObstacle() : undefined;
  if (obstacle) onSharedNetwork?.(obstacle);
  const isPrivate = job.role === "resolver" && !obstacle;
  const plain = [process.execPath, LAUNCHER, "conform"];
  const [program = "", ...args] = isPrivate ? inNamespace(PRIVATE_ADDRESSES, plain) : plain;
  const child = spawn(program, args, { stdio: ["ignore", "ignore", "inherit", "ipc"] });
  const stages: StageResult[] = [];
  let error = "the tester ended before its last stage";
  child.on("message", (report: TesterReport) => {
    if ("error" in report) error = report.error;
    else if (!signal?.aborted) {
      stages.push(report.stage);
      onStage?.(report.stage);
    }
  });
  child.send({ job, isPrivate }, () => {});
  const abort = (): void => void child.kill("SIGTERM");
  signal?.addEventListener("abort", abort);
  await new Promise((resolve) => child.on("close", resolve).on("error", resolve));
  signal?.removeEventListener("abort", abort);
  if (stages.length < expected && !signal?.aborted) throw new UserError(error);
  return stages;
}
