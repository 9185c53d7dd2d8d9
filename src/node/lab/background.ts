// Starts a supervisor as another process; `supervisor-process.ts` is the other end.

import { fork } from "node:child_process";
import type { Problem } from "../../formats/problems";
import type { LabInfo, LabOptions } from "../../lab/lab";
import type { ServerStatus } from "../../lab/members/managed-server";
import type { Topology } from "../../lab/topology/topology";
import { type Envelope, Rpc } from "../../runtime/rpc";
import { LAUNCHER } from "../package";

export interface Started {
  readonly info: LabInfo;
  readonly servers: readonly ServerStatus[];
  readonly warnings: readonly Problem[];
}

export interface StartOptions extends LabOptions {
  /** A path, or a shipped lab's name. With no `logs`, they go to the usual folder. */
  readonly topology: string | undefined;
}

export interface SupervisorApi {
  up(topology: Topology, options: LabOptions, outlive: boolean): Promise<Started>;
}

/** Resolves when the lab is up. With `outlive` it runs on after this process; without, it ends when this process does. */
export async function startInBackground(options: StartOptions, outlive: boolean): Promise<Started> {
  const child = fork(LAUNCHER, ["supervisor"], {
    detached: true,
    execArgv: [],
    stdio: ["ignore", "ignore", "ignore", "ipc"],
  });
  const rpc = new Rpc<never>((envelope) => child.send(envelope, () => {}));
  child.on("message", (envelope: Envelope<never>) => rpc.receive(envelope));
  child.on("error", (error) => rpc.end(`the lab's supervisor could not be started: ${error.message}`));
  child.on("exit", (code, signal) =>
    rpc.end(
      `the lab's supervisor ended while it was starting (${signal ?? `code ${code}`}); run "dnslab up --plain" to see why`,
    ),
  );
  try {
    // It is read here, while the other process is still starting.
    const { topology, options: settled } = await (await import("./start-options")).settle(options);
    return await rpc.remote<SupervisorApi>().up(topology, settled, outlive);
  } finally {
    child.unref();
    child.channel?.unref();
  }
}
