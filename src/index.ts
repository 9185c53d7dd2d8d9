// dnslab as a library, for other projects' tests. All that is exported here is a promise, so it is kept small.

import { responseData } from "./formats/messages/response-text";
import { formatProblem, UserError } from "./formats/problems";
import { labApi } from "./lab/api";
import { responseOf } from "./lab/client";
import { Lab as Supervisor } from "./lab/lab";
import type { NetworkMode } from "./lab/topology/plan";
import { nodeLabPlatform } from "./node/lab/platform";
import { openLab } from "./node/shipped";

export interface LabRecord {
  readonly name: string;
  readonly type: string;
  /** An MX's preference is in `priority`. */
  readonly value: string;
  readonly ttl: number;
  readonly priority: number | null;
}

export interface LabReply {
  /** Such as `NOERROR` or `NXDOMAIN`. */
  readonly status: string;
  /** The protocol's own flags and response code. */
  readonly flags: readonly string[];
  readonly code: number;
  readonly values: readonly LabRecord[];
  readonly authorities: readonly LabRecord[];
  readonly extras: readonly LabRecord[];
}

export interface Lab {
  /** The real socket of each server, by its name. Any DNS client can be pointed at one. */
  readonly addresses: Readonly<Record<string, { readonly address: string; readonly port: number }>>;
  /** The name of the server that `query` asks by default. */
  readonly resolver: string | undefined;
  /** Asks in RFC 1035 unless told otherwise. It rejects where no response comes. */
  query(
    name: string,
    type?: string,
    options?: { server?: string; protocol?: "text" | "binary" | "dns"; recursive?: boolean; timeoutMs?: number },
  ): Promise<LabReply>;
  stop(): Promise<void>;
}

/** Labs start one at a time, so that two cannot choose the same ports. */
let starting: Promise<unknown> = Promise.resolve();

async function launch(path: string): Promise<Supervisor> {
  const topology = await openLab(path);
  const start = async (network?: NetworkMode): Promise<Supervisor> => {
    const lab = await Supervisor.prepare(topology, nodeLabPlatform, { singleProcess: true, network });
    await lab.start();
    return lab;
  };
  // Where another lab has the usual sockets, this one takes ports of its own.
  return start().catch(() => start("ports"));
}

/** Starts a lab inside this process, from a topology's path or a shipped lab's name. It writes no files. */
export async function startLab(topology = "course"): Promise<Lab> {
  const started = starting.then(() => launch(topology));
  starting = started.catch(() => {});
  const lab = await started.catch((error: unknown) => {
    throw error instanceof UserError
      ? new Error([error.message, ...error.problems.map(formatProblem)].join("\n"))
      : error;
  });
  const { plan, resolver } = lab.info();
  return {
    addresses: Object.fromEntries(plan.entries.map(({ name, socket }) => [name, socket])),
    resolver,
    async query(name, type = "A", { server, protocol = "dns", ...options } = {}) {
      const asked = await labApi(lab).ask({
        ...options,
        protocol,
        words: [...(server ? [`@${server}`] : []), name, type],
      });
      const reply = responseOf(asked);
      if (!reply) throw new Error(`no ${asked.faulty ? "usable " : ""}reply from ${asked.name}: ${asked.failure}`);
      const { status, flags, code, values, authorities, extras } = responseData(reply, protocol);
      return { status, flags, code, values, authorities, extras };
    },
    stop: () => lab.stop("stopped by its program"),
  };
}
