// What Linux's /proc tells of a program: where it listens, and which of its processes have left its group.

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

function allProcesses(): { readonly pid: number; readonly group: number; readonly started: number }[] {
  return ifReadable(() => readdirSync("/proc"))
    .filter((pid) => /^\d+$/.test(pid))
    .flatMap((pid) => ifReadable(() => [readFileSync(`/proc/${pid}/stat`, "latin1")]))
    .map((stat) => {
      // The second field is the command's name, which may hold anything. proc(5) lists those after it.
      const fields = stat.slice(stat.lastIndexOf(") ") + 2).split(" ");
      return { pid: Number.parseInt(stat, 10), group: Number(fields[2]), started: Number(fields[19]) };
    });
}

/**
 * The processes outside the group that were started with `mark`, a `NAME=VALUE`, in their environment. A daemon gives
 * up its parent, its group and its pipes, so that is what still shows where it came from. None on other systems.
 */
export function daemonsOf(group: number, mark: string): number[] {
  const all = process.platform === "linux" ? allProcesses() : [];
  const since = all.find(({ pid }) => pid === process.pid)?.started ?? Number.POSITIVE_INFINITY;
  return all
    .filter((each) => each.group !== group && each.started >= since)
    .map(({ pid }) => pid)
    .filter((pid) => ifReadable(() => readFileSync(`/proc/${pid}/environ`, "latin1").split("\0")).includes(mark));
}

/** Each as `UDP 0.0.0.0:2053`. Nothing on other systems. */
export function socketsOfGroup(group: number): string[] | undefined {
  if (process.platform !== "linux") return undefined;
  const links = allProcesses()
    .filter((each) => each.group === group)
    .flatMap(({ pid }) => ifReadable(() => readdirSync(`/proc/${pid}/fd`).map((fd) => `/proc/${pid}/fd/${fd}`)))
    .flatMap((path) => ifReadable(() => [readlinkSync(path)]));
  const sockets = ["udp", "udp6", "tcp", "tcp6"].flatMap((table) =>
    ifReadable(() => readFileSync(`/proc/${group}/net/${table}`, "latin1").split("\n")).flatMap((row) => {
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
