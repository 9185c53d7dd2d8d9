import { Clock, type TimeSource } from "./clock";
import type { Crypto } from "./crypto";
import { Events } from "./events";
import type { Files } from "./files";
import { Network } from "./network";
import type { Random } from "./random";
import type { Routes } from "./routes";
import type { Sockets } from "./sockets";

/** All that protocol logic may touch. Handed a simulated one, the same code runs with no sockets and no waiting. */
export interface Runtime {
  readonly network: Network;
  readonly clock: Clock;
  readonly random: Random;
  readonly events: Events;
  readonly crypto: Crypto;
}

/** What a host provides. `node/platform.ts` has the machine's, and a simulation makes its own. */
export interface Platform {
  readonly sockets: Sockets;
  readonly time: TimeSource;
  readonly random: Random;
  readonly files: Files;
  readonly crypto: Crypto;
}

export function createRuntime(routes: Routes, { sockets, time, random, crypto }: Platform, clockOffset = 0): Runtime {
  const clock = new Clock(time, clockOffset);
  return { network: new Network(sockets, routes, clock), clock, random, crypto, events: new Events(clock) };
}
