// Runs a member inside the supervisor's own process.
import { withEachCall } from "../runtime/rpc";
import { createMember, type Machine } from "./create-member";
import type { Host, HostListener, Launch } from "./member";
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
  return { api: withEachCall(member), pid: process.pid, stop };
}
