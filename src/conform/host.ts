// What the tester needs of the machine. `node/conform/` has the real one, and the tests one in memory.

import type { Endpoint } from "../dns/address";
import type { Platform } from "../runtime/runtime";

export const PLACEHOLDERS = [
  "ip",
  "port",
  "origin",
  "zone",
  "config",
  "roots",
  "root",
  "primary",
  "upstream",
  "peer-port",
] as const;

/** What the program is told. A role sets only those that it needs. */
export type Placeholders = Partial<Record<(typeof PLACEHOLDERS)[number], string>>;

/** One run of the student's program. */
export interface Program {
  /** Resolves when it has ended, with how: `exited with code 1`. */
  readonly ended: Promise<string>;
  /** The last lines that it printed. */
  output(): readonly string[];
  /** Where it listens, as `UDP 0.0.0.0:2053`. Nothing where the system does not tell. */
  sockets(): readonly string[] | undefined;
  stop(): Promise<void>;
}

export interface Host extends Platform {
  /** Where the program's files are written. */
  readonly folder: string;
  /** True in a network of the tester's own, where its servers can have port 53. */
  readonly isPrivate: boolean;
  /** The socket that the program is to listen on. */
  readonly listen: Endpoint;
  /** A port that nothing on the machine uses. */
  freePort(): Promise<number>;
  start(values: Placeholders): Program;
}

/** The addresses of the servers that a resolver is to find. */
export const hierarchyAddresses = (isPrivate: boolean): string[] =>
  Array.from({ length: 10 }, (_, i) => `${isPrivate ? 10 : 127}.0.53.${i + 1}`);
