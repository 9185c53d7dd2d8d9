// Runs a member inside the supervisor's own process.
import type { Remote } from "../runtime/rpc";
import { createMember, type Machine } from "./create-member";
import type { Host, HostListener, Launch, MemberApi } from "./member";
import type { Directory } from "./plan";

export async function inlineHost(
  launch: Launch,
  directory: Directory,
  listener: HostListener,
  machine?: Machine,
): Promise<Host> {
  let stopping: Promise<void> | undefined;
  const stop = (reason: string, crash?: string): Promise<void> => {
    stopping ??= member.stop(reason).then(() => listener.ended(crash));
    return stopping;
  };
  const member = await createMember(
    launch,
    directory,
    { events: listener.events, ended: (crash) => void stop(`crashed: ${crash}`, crash) },
    machine,
  );
  const calls = Object.entries(member).map(([name, method]) => [name, async (...args: unknown[]) => method(...args)]);
  return { api: Object.fromEntries(calls) as Remote<MemberApi>, pid: process.pid, stop };
}
