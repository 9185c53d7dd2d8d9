// What commands and the UI can ask of a running lab, wherever it runs.

import type { KeyRole } from "../dnssec/lab-keys";
import type { Problem } from "../formats/problems";
import type { Source } from "../runtime/routes";
import type { AttackReport } from "./attacks/attacks";
import { type CacheLine, cacheView } from "./cache-comparison";
import { ask, type QueryResult } from "./client";
import type { Lab, LabInfo } from "./lab";
import type { ServerStatus } from "./members/managed-server";
import type { ZoneListing } from "./members/member";
import type { QueryRequest } from "./query-words";
import type { LabEvent } from "./trace/history";
import type { UpdateOptions, UpdateOutput } from "./update-client";

/** A server is named by its name or its lab address. */
export interface LabApi {
  info(): LabInfo;
  status(): Promise<ServerStatus[]>;
  /** The kept events after `seq`, up to this moment. */
  events(seq?: number): Promise<LabEvent[]>;
  /** The `seq` of the newest event. */
  mark(): Promise<number>;
  /** Asks a query from the supervisor, as a client would. */
  ask(request: QueryRequest): Promise<QueryResult>;
  /** Sends a script of updates from the supervisor. `keyFile` is one of the lab's own files. */
  update(script: string, options: UpdateOptions & { readonly keyFile?: string | undefined }): Promise<UpdateOutput[]>;
  start(server: string): Promise<readonly Problem[]>;
  stop(server: string): Promise<void>;
  restart(server: string): Promise<readonly Problem[]>;
  reload(server: string): Promise<readonly Problem[]>;
  advance(ms: number): Promise<void>;
  /** Takes the next step in the rollover of one of a zone's keys, and says what it was. */
  rollover(zone: string, role: KeyRole): Promise<string>;
  addFault(server: string, fault: string): Promise<void>;
  clearFaults(server?: string, kind?: string): Promise<void>;
  /** With no words, the switches of its config hold again. */
  setSwitches(server: string, words: readonly string[]): Promise<void>;
  /** Has a server listen for TLS and HTTPS, and gives the lab's authority in PEM. */
  secure(server: string): Promise<string>;
  /** Lets a client send from an address, or from a server's, and gives the real source to use. */
  client(address: string): Promise<Source>;
  /** Plays an attack as the switches now stand or, with `compare`, once for each of its defences. */
  attack(name: string, compare: boolean): Promise<AttackReport>;
  cache(server: string, most: number): Promise<CacheLine[]>;
  flushCache(server: string): Promise<void>;
  zones(server: string, most: number): Promise<ZoneListing[]>;
}

export function labApi(lab: Lab): LabApi {
  const api: LabApi = {
    info: () => lab.info(),
    status: () => lab.status(),
    events: (seq) => lab.events(seq),
    mark: () => lab.status().then(() => lab.history.latest),
    ask: (request) => ask(request, lab.info(), lab.platform, api),
    update: async (script, options) => (await import("./update-client")).updateLab(lab, script, options),
    start: (server) => lab.startServer(server),
    stop: (server) => lab.stopServer(server),
    restart: (server) => lab.stopServer(server).then(() => lab.startServer(server)),
    reload: (server) => lab.reload(server),
    advance: (ms) => lab.advance(ms),
    rollover: (zone, role) => lab.rollover(zone, role),
    addFault: (server, fault) => lab.addFault(server, fault),
    clearFaults: (server, kind) => lab.clearFaults(server, kind),
    setSwitches: (server, words) => lab.setSwitches(server, words),
    secure: (server) => lab.certificates.secure(lab.server(server)),
    client: (address) => lab.client(address),
    attack: async (name, compare) => (await import("./attacks/attacks")).runAttack(lab, name, compare),
    cache: (server, most) => cacheView(lab, server, most),
    flushCache: (server) => lab.server(server).require().flushCache(),
    zones: (server, most) => lab.server(server).require().zones(most),
  };
  return api;
}
