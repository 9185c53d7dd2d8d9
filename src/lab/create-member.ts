// Builds a member with its runtime, its logs and its line to the supervisor. It is the same in any process.
import { join } from "node:path";
import { Clock, type TimeSource } from "../runtime/clock";
import { nodeSockets } from "../runtime/node-sockets";
import type { Random } from "../runtime/random";
import { createRuntime } from "../runtime/runtime";
import type { Sockets } from "../runtime/sockets";
import { LogBook } from "../server/log-book";
import type { HostListener, Launch, MemberApi, Surroundings } from "./member";
import type { Directory } from "./plan";
import { serverMember } from "./server-member";
import { Uplink } from "./uplink";

/** What a simulation puts in place of the machine. */
export interface Machine {
  readonly sockets?: Sockets | undefined;
  readonly time?: TimeSource | undefined;
  readonly random?: Random | undefined;
}

export async function createMember(
  launch: Launch,
  directory: Directory,
  listener: HostListener,
  machine: Machine = {},
): Promise<MemberApi> {
  const clock = new Clock(machine.time, launch.clockOffset);
  const runtime = createRuntime(directory.routes(launch.entry), { ...machine, clock });
  const uplink = new Uplink(clock, listener.events);
  const logs = logBook(launch, (text) => uplink.receive({ kind: "error", text, at: clock.now(), task: 0 }));
  const listening = [uplink, ...(logs ? [logs] : [])].map((each) => runtime.events.listen(each));
  const member = await memberFor(launch, {
    runtime,
    logs,
    sockets: machine.sockets ?? nodeSockets,
    plan: directory.plan,
    crashed: listener.ended,
  });
  return {
    ...member,
    // So a supervisor that asks for the status has then seen every event up to that moment.
    status() {
      uplink.flush();
      return member.status();
    },
    async stop(reason) {
      await member.stop(reason);
      for (const stopListening of listening) stopListening();
      await logs?.close();
      uplink.close();
    },
  };
}

async function memberFor(launch: Launch, surroundings: Surroundings): Promise<MemberApi> {
  const { program } = launch;
  switch (program.kind) {
    case "server":
      return serverMember(launch, program.config, surroundings);
    case "publisher":
    case "browser":
      return (await import("./mdns-member")).mdnsMember(launch, program, surroundings);
    case "command":
      return (await import("./command-member")).commandMember(launch, program.command, surroundings);
  }
}

function logBook({ logs, entry }: Launch, trouble: (text: string) => void): LogBook | undefined {
  if (logs === undefined) return undefined;
  const usual = join(logs, `${entry.name}.log`);
  // Only the base name is kept, so that someone else's lab cannot write anywhere else.
  const place = (written: string): string => {
    const base = written.split(/[\\/]/).at(-1) ?? "";
    return /^\.*$/.test(base) ? usual : join(logs, base);
  };
  return new LogBook({ place, usual, queries: true, trouble });
}
