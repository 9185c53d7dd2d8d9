// What commands and the UI can ask of a running lab, and the socket on which it listens for that.

import { chmodSync, rmSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { type Problem, UserError } from "../formats/problems";
import { rpcOver, socketPath } from "../node/lab/control-socket";
import { errorCode, explain } from "../runtime/sockets";
import { type CacheLine, cacheView } from "./cache-comparison";
import { ask, type QueryRequest, type QueryResult } from "./client";
import type { Lab, LabInfo } from "./lab";
import type { ServerStatus } from "./members/managed-server";
import type { ZoneListing } from "./members/member";
import type { LabEvent } from "./trace/history";

/** A server is named by its name or its lab address. */
export interface LabApi {
  info(): LabInfo;
  status(): Promise<ServerStatus[]>;
  /** The kept events after `seq`, up to this moment. */
  events(seq?: number): Promise<LabEvent[]>;
  /** The `seq` of the newest event. */
  mark(): Promise<number>;
  /** Asks a question from the supervisor, as a client would. */
  ask(request: QueryRequest): Promise<QueryResult>;
  start(server: string): Promise<readonly Problem[]>;
  stop(server: string): Promise<void>;
  restart(server: string): Promise<readonly Problem[]>;
  reload(server: string): Promise<readonly Problem[]>;
  advance(ms: number): Promise<void>;
  addFault(server: string, fault: string): Promise<void>;
  clearFaults(server?: string, kind?: string): Promise<void>;
  cache(server: string, most: number): Promise<CacheLine[]>;
  flushCache(server: string): Promise<void>;
  zones(server: string, most: number): Promise<ZoneListing[]>;
}

/** What only a lab with a control socket can do. */
export interface ControlApi extends LabApi {
  /** Gives the kept events, and sends all later ones as news. */
  follow(): Promise<LabEvent[]>;
  /** Ends the lab. The socket closes once every server is gone. */
  down(): void;
}

export function labApi(lab: Lab): LabApi {
  return {
    info: () => lab.info(),
    status: () => lab.status(),
    events: (seq) => lab.events(seq),
    mark: () => lab.status().then(() => lab.history.latest),
    ask: (request) => ask(request, lab.info(), { ...lab.options.machine, clock: lab.clock }),
    start: (server) => lab.startServer(server),
    stop: (server) => lab.stopServer(server),
    restart: (server) => lab.stopServer(server).then(() => lab.startServer(server)),
    reload: (server) => lab.reload(server),
    advance: (ms) => lab.advance(ms),
    addFault: (server, fault) => lab.addFault(server, fault),
    clearFaults: (server, kind) => lab.clearFaults(server, kind),
    cache: (server, most) => cacheView(lab, server, most),
    flushCache: (server) => lab.server(server).require().flushCache(),
    zones: (server, most) => lab.server(server).require().zones(most),
  };
}

/** Opens the lab's control socket, which is also what keeps a second lab of that name from starting. It gives the way to close it. */
export async function serveControl(lab: Lab, ready: Promise<unknown>, down: () => void): Promise<() => void> {
  const { name } = lab.topology;
  const path = socketPath(name);
  const clients = new Set<Socket>();
  const server = createServer({ pauseOnConnect: true }, (socket) => {
    clients.add(socket.on("close", () => clients.delete(socket)));
    const follow = async (): Promise<LabEvent[]> => {
      await lab.status();
      socket.on(
        "close",
        lab.history.follow((events) => rpc.notify(events)),
      );
      return lab.history.since();
    };
    const api: ControlApi = { ...labApi(lab), follow, down };
    const rpc = rpcOver(socket, api);
    // A command that comes while the lab is starting waits for it.
    void ready.then(() => socket.resume());
  });
  const listen = (): Promise<void> =>
    new Promise((resolve, reject) => server.once("error", reject).listen(path, resolve));

  try {
    await listen().catch(async (error: unknown) => {
      if (errorCode(error) !== "EADDRINUSE") throw error;
      if (await isAlive(path))
        throw new UserError(
          `the lab ${name} is running already; see it with "dnslab ps", or end it with "dnslab down"`,
        );
      // It was left by a supervisor that was killed.
      rmSync(path, { force: true });
      await listen();
    });
    chmodSync(path, 0o600);
  } catch (error) {
    server.close();
    throw error instanceof UserError
      ? error
      : new UserError(
          `cannot open the control socket ${path}: ${explain(error)}; set DNSLAB_RUNTIME_DIR to a short path of your own`,
        );
  }
  return () => {
    server.close();
    for (const socket of clients) socket.end();
  };
}

function isAlive(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(path, () => resolve(Boolean(socket.destroy()))).on("error", () => resolve(false));
  });
}
