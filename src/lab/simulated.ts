// A lab on the in-memory network: the real servers, with no sockets and no waiting. Lessons, grading and tests run on it.

import type { Problem } from "../formats/problems";
import type { Crypto } from "../runtime/crypto";
import type { Files } from "../runtime/files";
import { MemorySockets } from "../runtime/memory/sockets";
import { ManualTime } from "../runtime/memory/time";
import { portableCrypto } from "../runtime/portable-crypto";
import { seededRandom } from "../runtime/random";
import { type Remote, withEachCall } from "../runtime/rpc";
import { type LabApi, labApi } from "./api";
import { Lab, type LabOptions } from "./lab";
import type { LabPlatform } from "./members/member";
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

export interface SimulationOptions extends LabOptions {
  /** The same seed gives the same message ids, and so the same run. */
  readonly seed?: string | undefined;
  /** By default the portable one, whose signatures are the same on every run. */
  readonly crypto?: Crypto | undefined;
  /** With `logs`, how the host writes log files. */
  readonly openLogs?: LabPlatform["openLogs"];
}

export async function simulateLab(
  files: Files,
  topology: Topology,
  options: SimulationOptions = {},
): Promise<SimulatedLab> {
  const { seed = "lab", crypto = portableCrypto, openLogs } = options;
  const time = new ManualTime();
  const sockets = new MemorySockets(time);
  const lab = await Lab.prepare(
    topology,
    { files, time, sockets, random: seededRandom(seed), crypto, pid: 0, openLogs },
    options,
  );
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
