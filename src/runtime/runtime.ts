import { nodeSockets } from "../node/sockets";
import { Clock } from "./clock";
import { Events } from "./events";
import { Network } from "./network";
import { type Random, secureRandom } from "./random";
import type { Routes } from "./routes";
import type { Sockets } from "./sockets";

/** All that protocol logic may touch. Handed a simulated one, the same code runs with no sockets and no waiting. */
export interface Runtime {
  readonly network: Network;
  readonly clock: Clock;
  readonly random: Random;
  readonly events: Events;
}

export interface Platform {
  readonly sockets?: Sockets | undefined;
  readonly clock?: Clock | undefined;
  readonly random?: Random | undefined;
}

export function createRuntime(
  routes: Routes,
  { sockets = nodeSockets, clock = new Clock(), random = secureRandom }: Platform = {},
): Runtime {
  return { network: new Network(sockets, routes, clock), clock, random, events: new Events(clock) };
}
