// A lab on the in-memory network: the real servers, with no sockets and no waiting. Lessons, grading and tests run on it.

import type { Problem } from "../formats/problems";
import { ManualTime } from "../runtime/manual-time";
import { MemorySockets } from "../runtime/memory-sockets";
import { seededRandom } from "../runtime/random";
import { type Remote, withEachCall } from "../runtime/rpc";
import { type LabApi, labApi } from "./api";
import { Lab, type LabOptions } from "./lab";
import type { Topology } from "./topology/topology";

export interface SimulatedLab {
  readonly lab: Lab;
  /** Time passes as each call needs. */
  readonly api: Remote<LabApi>;
  readonly time: ManualTime;
  readonly sockets: MemorySockets;
  readonly warnings: readonly Problem[];
  stop(): Promise<void>;
}

export async function simulateLab(topology: Topology, options: LabOptions = {}, seed = "lab"): Promise<SimulatedLab> {
  const time = new ManualTime();
  const sockets = new MemorySockets(time);
  const lab = await Lab.prepare(topology, { ...options, machine: { time, sockets, random: seededRandom(seed) } });
  const warnings = await time.run(lab.start());
  return {
    lab,
    time,
    sockets,
    warnings,
    api: withEachCall(labApi(lab), (result) => time.run(result)),
    stop: () => time.run(lab.stop("the simulation is over")),
  };
}
