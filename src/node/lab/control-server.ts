// The socket on which a supervisor takes commands.

import { chmodSync, rmSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { UserError } from "../../formats/problems";
import { type LabApi, labApi } from "../../lab/api";
import type { Lab } from "../../lab/lab";
import type { LabEvent } from "../../lab/trace/history";
import { errorCode, explain } from "../../runtime/system-error";
import { rpcOver, socketPath } from "./control-socket";

/** What only a lab with a control socket can do. */
export interface ControlApi extends LabApi {
  /** Gives the kept events, and sends all later ones as notifications. */
  follow(): Promise<LabEvent[]>;
  /** Ends the lab. The socket closes once every server is gone. */
  down(): void;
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
