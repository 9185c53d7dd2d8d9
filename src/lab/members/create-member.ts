// Builds a member with its runtime, its logs and its line to the supervisor. It is the same in any process.

import { join } from "node:path";
import { LogRouter } from "../../node/logs/log-router";
import { nodeSockets } from "../../node/sockets";
import { Clock, type TimeSource } from "../../runtime/clock";
import type { Random } from "../../runtime/random";
import { createRuntime } from "../../runtime/runtime";
import type { Sockets } from "../../runtime/sockets";
import type { AddressMap } from "../topology/plan";
import { EventForwarder } from "./event-forwarder";
import type { MemberApi, MemberContext, MemberListener, MemberSpec } from "./member";
import { serverMember } from "./server-member";

/** What a simulation puts in place of the machine. */
export interface Machine {
  readonly sockets?: Sockets | undefined;
  readonly time?: TimeSource | undefined;
  readonly random?: Random | undefined;
}

export async function createMember(
  spec: MemberSpec,
  addressMap: AddressMap,
  listener: MemberListener,
  machine: Machine = {},
): Promise<MemberApi> {
  const clock = new Clock(machine.time, spec.clockOffset);
  const runtime = createRuntime(addressMap.routes(spec.entry), { ...machine, clock });
  const forwarder = new EventForwarder(clock, listener.events);
  const logs = logRouter(spec, (text) => forwarder.receive({ kind: "error", text, at: clock.now(), task: 0 }));
  const listening = [forwarder, ...(logs ? [logs] : [])].map((each) => runtime.events.listen(each));
  const member = await memberFor(spec, {
    runtime,
    logs,
    sockets: machine.sockets ?? nodeSockets,
    plan: addressMap.plan,
    crashed: listener.ended,
  });
  return {
    ...member,
    // So a supervisor that asks for the status has then seen every event up to that moment.
    status() {
      forwarder.flush();
      return member.status();
    },
    async stop(reason) {
      await member.stop(reason);
      for (const stopListening of listening) stopListening();
      await logs?.close();
      forwarder.close();
    },
  };
}

async function memberFor(spec: MemberSpec, context: MemberContext): Promise<MemberApi> {
  const { program } = spec;
  switch (program.kind) {
    case "server":
      return serverMember(spec, program.config, context);
    case "publisher":
    case "browser":
      return (await import("./mdns-member")).mdnsMember(spec, program, context);
    case "command":
      return (await import("../../node/lab/command-member")).commandMember(spec, program.command, context);
  }
}

function logRouter({ logs, entry }: MemberSpec, onError: (text: string) => void): LogRouter | undefined {
  if (logs === undefined) return undefined;
  const usual = join(logs, `${entry.name}.log`);
  // Only the base name is kept, so that someone else's lab cannot write anywhere else.
  const place = (written: string): string => {
    const base = written.split(/[\\/]/).at(-1) ?? "";
    return /^\.*$/.test(base) ? usual : join(logs, base);
  };
  return new LogRouter({ place, usual, queries: true, onError });
}
