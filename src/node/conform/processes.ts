// Finds where a process group listens, from Linux's /proc.

import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { endianness } from "node:os";
import { formatAddress, formatIP } from "../../dns/address";

const TCP_LISTEN = "0A";

/** A process may end, or be another user's, at any moment. */
function ifReadable<T>(read: () => T[]): T[] {
  try {
    return read();
  } catch {
    return [];
  }
}

/** Each as `UDP 0.0.0.0:2053`. Nothing on other systems. */
export function socketsOfGroup(group: number): string[] | undefined {
  if (process.platform !== "linux") return undefined;
  const groupOf = (pid: string): string | undefined =>
    readFileSync(`/proc/${pid}/stat`, "latin1").split(") ").at(-1)?.split(" ")[2];
  const links = ifReadable(() => readdirSync("/proc"))
    .filter((pid) => /^\d+$/.test(pid))
    .flatMap((pid) =>
      ifReadable(() =>
        groupOf(pid) === String(group) ? readdirSync(`/proc/${pid}/fd`).map((fd) => `/proc/${pid}/fd/${fd}`) : [],
      ),
    )
    .flatMap((path) => ifReadable(() => [readlinkSync(path)]));
  const sockets = ["udp", "udp6", "tcp", "tcp6"].flatMap((table) =>
    ifReadable(() => readFileSync(`/proc/net/${table}`, "latin1").split("\n")).flatMap((row) => {
      const [, local = "", , state, , , , , , inode] = row.trim().split(/\s+/);
      const listens = links.includes(`socket:[${inode}]`) && (table.startsWith("udp") || state === TCP_LISTEN);
      return listens ? [`${table.slice(0, 3).toUpperCase()} ${endpointOf(local)}`] : [];
    }),
  );
  return [...new Set(sockets)];
}

/** The kernel prints an address as 32-bit words in the machine's own byte order. */
function endpointOf(text: string): string {
  const [address = "", port = ""] = text.split(":");
  const bytes = Buffer.from(address, "hex");
  const ip = formatIP((endianness() === "LE" ? bytes.swap32() : bytes).toString("latin1"));
  return formatAddress({ address: ip.replace(/^::ffff:/, ""), port: Number.parseInt(port, 16) });
}
