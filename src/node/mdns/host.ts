// What the mdns commands share: this machine as a host on its links.
import { printable } from "../../dns/bytes";
import type { MdnsRuntime } from "../../mdns/channel";
import { Clock } from "../../runtime/clock";
import { Events } from "../../runtime/events";
import { machineLinks, type OpenLinks } from "../../runtime/links";
import { secureRandom } from "../../runtime/random";
import { nodeSockets } from "../sockets";
import { MdnsStore } from "./cache-store";

export interface MdnsFlags {
  readonly interface?: string;
  readonly json?: boolean;
}

export function thisHost(
  flags: MdnsFlags,
  warn = (text: string): void => console.error(printable(`warning: ${text}`)),
): { runtime: MdnsRuntime; links: OpenLinks; store: MdnsStore } {
  const clock = new Clock();
  return {
    runtime: { clock, random: secureRandom, events: new Events(clock) },
    links: machineLinks(nodeSockets, clock, flags.interface),
    store: new MdnsStore(() => clock.now(), warn),
  };
}
