// What the mdns commands share: this machine as a host on its links.
import { printable } from "../../dns/bytes";
import type { MdnsRuntime } from "../../mdns/channel";
import { Clock } from "../../runtime/clock";
import { Events } from "../../runtime/events";
import type { OpenLinks } from "../../runtime/links";
import { nodeSockets } from "../net/sockets";
import { secureRandom } from "../random";
import { systemTime } from "../time";
import { MdnsStore } from "./cache-store";
import { machineLinks } from "./links";

export interface MdnsFlags {
  readonly interface?: string;
  readonly json?: boolean;
}

export function thisHost(
  flags: MdnsFlags,
  warn = (text: string): void => console.error(printable(`warning: ${text}`)),
): { runtime: MdnsRuntime; links: OpenLinks; store: MdnsStore } {
  const clock = new Clock(systemTime);
  return {
    runtime: { clock, random: secureRandom, events: new Events(clock) },
    links: machineLinks(nodeSockets, clock, flags.interface),
    store: new MdnsStore(() => clock.now(), warn),
  };
}
