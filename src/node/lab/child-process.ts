// Runs a member as a process of its own; `member-process.ts` is the other end.

import { fork } from "node:child_process";
import type { MemberApi, MemberHandle, MemberListener, MemberSpec } from "../../lab/members/member";
import type { Plan } from "../../lab/topology/plan";
import type { ServerEvent } from "../../runtime/events";
import { type Envelope, Rpc } from "../../runtime/rpc";
import { LAUNCHER } from "../package";

export interface ProcessApi extends MemberApi {
  create(spec: MemberSpec, plan: Plan): Promise<void>;
}

/** How long a server has to write out its logs before it is killed. */
const STOPPING_MS = 5000;

export async function runInChildProcess(spec: MemberSpec, plan: Plan, listener: MemberListener): Promise<MemberHandle> {
  const { name } = spec.entry;
  // In a group of its own, so that Ctrl-C reaches only the supervisor, which then stops its servers in good order.
  // The name is an argument only so that the system's `ps` shows it.
  const child = fork(LAUNCHER, ["member", name], {
    detached: true,
    execArgv: [],
    // Node would read these certificates at each start, and a lab's servers trust only the lab's own authority.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
    stdio: ["ignore", "ignore", "pipe", "ipc"],
  });
  const rpc = new Rpc<readonly ServerEvent[]>((envelope) => child.send(envelope, () => {}));
  rpc.onNotification = listener.events;
  child.on("message", (envelope: Envelope<readonly ServerEvent[]>) => rpc.receive(envelope));
  let complaints = "";
  child.stderr?.on("data", (text) => {
    complaints = (complaints + text).slice(-4000);
  });

  const gone = new Promise<void>((resolve) => {
    const end = (crash: string | undefined): void => {
      rpc.end(`${name} ${crash === undefined ? "has stopped" : `crashed: ${crash}`}`);
      listener.ended(crash);
      resolve();
    };
    child.once("error", (error) => end(error.message));
    child.once("close", (code, signal) => {
      const said = /^.*(?:Error|ERROR).*$/m.exec(complaints)?.[0].trim();
      end(
        code === 0
          ? undefined
          : [signal ? `killed by ${signal}` : `exited with code ${code}`, said].filter(Boolean).join(": "),
      );
    });
  });

  const api = rpc.remote<ProcessApi>();
  await api.create(spec, plan);
  return {
    api,
    pid: child.pid,
    async stop(reason) {
      const timer = setTimeout(() => child.kill("SIGKILL"), STOPPING_MS);
      api.stop(reason).catch(() => {});
      await gone;
      clearTimeout(timer);
    },
  };
}
