// Builds a member with its runtime, its logs and its event stream to the supervisor. It is the same in any process.

import { UserError } from "../../formats/problems";
import { createRuntime } from "../../runtime/runtime";
import type { AddressMap } from "../topology/plan";
import { EventForwarder } from "./event-forwarder";
import type { LabPlatform, MemberApi, MemberContext, MemberListener, MemberSpec } from "./member";
import { serverMember } from "./server-member";

export async function createMember(
  spec: MemberSpec,
  addressMap: AddressMap,
  listener: MemberListener,
  platform: LabPlatform,
): Promise<MemberApi> {
  const runtime = createRuntime(addressMap.routes(spec.entry), platform, spec.clockOffset);
  const { clock } = runtime;
  const forwarder = new EventForwarder(clock, listener.events);
  const logs =
    spec.logs === undefined
      ? undefined
      : platform.openLogs?.(spec.logs, spec.entry.name, (text) =>
          forwarder.receive({ kind: "error", text, at: clock.now(), task: 0 }),
        );
  const listening = [forwarder, ...(logs ? [logs] : [])].map((each) => runtime.events.listen(each));
  const member = await memberFor(spec, platform, {
    runtime,
    logs,
    platform,
    plan: addressMap.plan,
    aliases: addressMap.aliases,
    crashed: listener.ended,
  });
  return {
    ...member,
    addClient: (client) => addressMap.addClient(client),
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

async function memberFor(spec: MemberSpec, platform: LabPlatform, context: MemberContext): Promise<MemberApi> {
  const { program } = spec;
  switch (program.kind) {
    case "server":
      return serverMember(spec, program, context);
    case "publisher":
    case "browser":
      return (await import("./mdns-member")).mdnsMember(spec, program, context);
    case "command":
      if (!platform.commandMember) throw new UserError("a simulated lab cannot run a command; use dnslab up");
      return platform.commandMember(spec, program.command, context);
  }
}
