// Finds the user's running lab, from any folder.

import { readdirSync } from "node:fs";
import { connect, type Socket } from "node:net";
import { join } from "node:path";
import { UserError } from "../../formats/problems";
import type { Remote } from "../../runtime/rpc";
import type { ControlApi } from "./control-server";
import { controlFolder, type EventBatch, ownNetwork, rpcOver, socketStem } from "./control-socket";

export interface RunningLab {
  readonly api: Remote<ControlApi>;
  /** False for a lab in another network namespace, whose servers this process cannot reach. */
  readonly reachable: boolean;
  /** Resolves when the lab has ended, or `close` was called. */
  readonly closed: Promise<void>;
  /** Gets the events that come after `api.follow()`. */
  onEvents(receive: (events: EventBatch) => void): void;
  close(): void;
}

interface Found {
  readonly name: string;
  readonly reachable: boolean;
  readonly socket: Socket;
}

/** The lab of that name or, with no name, the only one. A lab in another network namespace is found only by name. */
export async function findLab(name = process.env.DNSLAB_LAB): Promise<RunningLab | undefined> {
  const found = await connectAll((lab, reachable) => (name ? lab === socketStem(name) : reachable));
  const near = found.filter(({ reachable }) => reachable);
  const [chosen, second] = near.length > 0 ? near : found;
  for (const lab of found) if (lab !== chosen || second) lab.socket.destroy();
  if (second)
    throw new UserError(
      `several labs are running (${found.map((lab) => lab.name).join(", ")}); say which with --lab NAME`,
    );
  if (!chosen && name) throw new UserError(`no lab named ${name} is running; ${await whatRuns()}`);
  if (!chosen) return undefined;
  const { socket, reachable } = chosen;
  const rpc = rpcOver(socket);
  return {
    api: rpc.remote<ControlApi>(),
    reachable,
    closed: new Promise((resolve) => socket.once("close", () => resolve())),
    onEvents(receive) {
      rpc.onNotification = receive;
    },
    close: () => void socket.destroy(),
  };
}

export async function requireLab(name?: string): Promise<RunningLab> {
  const lab = await findLab(name);
  if (!lab) throw new UserError(`no lab is running; ${await whatRuns()}`);
  return lab;
}

/** Resolves when every server is gone and the logs are written. */
export async function endLab(lab: RunningLab): Promise<void> {
  // The lab may be gone before it can say so.
  await lab.api.down().catch(() => {});
  await lab.closed;
}

async function whatRuns(): Promise<string> {
  const labs = await connectAll(() => true);
  for (const { socket } of labs) socket.destroy();
  const names = [
    ...new Set(labs.map(({ name, reachable }) => (reachable ? name : `${name} (in another network namespace)`))),
  ];
  return `start one with "dnslab up"${names.length > 0 ? `, or give --lab for ${names.join(", ")}` : ""}`;
}

async function connectAll(wanted: (name: string, reachable: boolean) => boolean): Promise<Found[]> {
  const [folder, here] = [controlFolder(), ownNetwork()];
  const attempts = readdirSync(folder).map((file) => {
    const [name = "", network] = file.split("@");
    if (network === undefined || !wanted(name, network === here)) return [];
    return new Promise<Found[]>((resolve) => {
      const socket: Socket = connect(join(folder, file), () =>
        resolve([{ name, reachable: network === here, socket }]),
      ).once("error", () => resolve([]));
    });
  });
  return (await Promise.all(attempts)).flat();
}
