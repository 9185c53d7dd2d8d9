// Test hosts: network namespaces of the test's own, joined by veth.

import { expect } from "vitest";
import { BIN, type workspace } from "./command";

/** A host that lives as long as the test. It has a mount namespace too, so that a daemon can have its own /run. */
export async function host(space: ReturnType<typeof workspace>) {
  const holder = space.launch("unshare", ["-nm", "sh", "-c", "ip link set lo up && echo ready && exec sleep 300"]);
  await holder.printed(/ready/);
  const { pid } = holder.child;
  const launch = (command: string[]) =>
    space.launch("nsenter", ["-t", String(pid), "-n", "-m", `--wd=${space.folder}`, ...command]);
  const run = async (command: string[]) => {
    const job = launch(command);
    return { code: await job.exited, stdout: job.stdout, stderr: job.stderr };
  };
  const sh = async (script: string) => expect(await run(["sh", "-ec", script])).toMatchObject({ code: 0 });
  return { pid, launch, run, sh };
}

export const dnslab = (...words: string[]) => [process.execPath, BIN, ...words];
