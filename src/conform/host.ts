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
  /** Gives the program a network of its own, joined to the tester's. False where it has one, or cannot. */
  separateNetworks?(): Promise<boolean>;
  start(values: Placeholders): Program;
}

/** The addresses of the servers that a resolver is to find. */
export const hierarchyAddresses = (isPrivate: boolean): string[] =>
  Array.from({ length: 10 }, (_, i) => `${isPrivate ? 10 : 127}.0.53.${i + 1}`);

/** The real root servers, A to M, and B's address until 2023. Only a private network has them, on its own loopback. */
export const REAL_ROOTS = [
  "198.41.0.4",
  "170.247.170.2",
  "192.33.4.12",
  "199.7.91.13",
  "192.203.230.10",
  "192.5.5.241",
  "192.112.36.4",
  "198.97.190.53",
  "192.36.148.17",
  "192.58.128.30",
  "193.0.14.129",
  "199.7.83.42",
  "202.12.27.33",
  "199.9.14.201",
];

export const PRIVATE_ADDRESSES = [...hierarchyAddresses(true), ...REAL_ROOTS];
