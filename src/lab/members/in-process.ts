// Runs a member inside the supervisor's own process.

import { withEachCall } from "../../runtime/rpc";
import type { AddressMap } from "../topology/plan";
import { createMember } from "./create-member";
import type { LabPlatform, MemberHandle, MemberListener, MemberSpec } from "./member";

export async function runInProcess(
  spec: MemberSpec,
  addressMap: AddressMap,
  listener: MemberListener,
  platform: LabPlatform,
): Promise<MemberHandle> {
  let stopping: Promise<void> | undefined;
  const stop = (reason: string, crash?: string): Promise<void> => {
    stopping ??= member.stop(reason).then(() => listener.ended(crash));
    return stopping;
  };
  const member = await createMember(
    spec,
    addressMap,
    { events: listener.events, ended: (crash) => void stop(`crashed: ${crash}`, crash) },
    platform,
  );
  return { api: withEachCall(member), pid: platform.pid, stop };
}
