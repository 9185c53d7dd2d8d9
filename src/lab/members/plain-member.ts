import { UserError } from "../../formats/problems";
import type { Clock } from "../../runtime/clock";
import type { MemberApi } from "./member";

/** What a member that is not a DNS server of ours does by default: it has no zones, no cache, and no faults. */
export function plainMember(name: string, clock: Clock): Omit<MemberApi, "start" | "stop" | "status"> {
  const unsupported = (): never => {
    throw new UserError(`${name} is not one of dnslab's DNS servers, so it can only be started and stopped`);
  };
  return {
    begin: async () => {},
    setClock: async (offset) => clock.jump(offset - clock.offset),
    authoritativeData: (questions) => questions.map(() => null),
    forgetFailures: () => {},
    addClient: () => {},
    setKeys: async () => [],
    settled: async () => {},
    zones: () => [],
    cache: () => [],
    reload: unsupported,
    setFaults: (faults) => (faults.length > 0 ? unsupported() : undefined),
    flushCache: unsupported,
    setSwitches: unsupported,
    setCertificates: unsupported,
  };
}
