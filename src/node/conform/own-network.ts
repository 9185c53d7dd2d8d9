// A second private network, for a resolver that binds 0.0.0.0 at the port of the tester's servers. In one network, the
// system would refuse that. The two are joined by a virtual cable (veth), and neither leads anywhere else.

import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { SBIN } from "../namespace";

/** The tester's clients send from here, since 127.0.0.1 is now the program's. */
export const CLIENT_ADDRESS = "10.0.53.100";
const PROGRAM_ADDRESS = "10.0.53.200";
/** It lets 127.0.0.1 be an address on the cable. */
const LOCALNET = "echo 1 > /proc/sys/net/ipv4/conf/all/route_localnet";

const run = (script: readonly string[], prefix: readonly string[] = []): boolean => {
  const [program = "", ...args] = [...prefix, "sh", "-ec", [SBIN, ...script].join("\n")];
  return spawnSync(program, args, { stdio: "ignore" }).status === 0;
};

/**
 * Only for a process that is in a private network already, with `addresses` on its loopback. It gives the words that
 * run a command in the new network; nothing where the system cannot make it.
 */
export async function makeOwnNetwork(addresses: readonly string[]): Promise<string[] | undefined> {
  // The network lasts as long as this process, which ends with its input.
  const holder = spawn("unshare", ["-n", "sh", "-c", "echo; exec cat"], { stdio: ["pipe", "pipe", "ignore"] });
  await Promise.race([once(holder.stdout, "data"), once(holder, "close")]).catch(() => {});
  const enter = ["nsenter", "--preserve-credentials", "-n", "-t", String(holder.pid)];
  const isJoined =
    run([LOCALNET, `ip link add name tester type veth peer name program netns ${holder.pid}`]) &&
    run(
      [
        LOCALNET,
        "ip link set lo up",
        `ip address add ${PROGRAM_ADDRESS}/24 dev program`,
        "ip link set program up",
        "ip route add default dev program",
        // A socket on 0.0.0.0 then replies from the address that its clients ask.
        `ip route add ${CLIENT_ADDRESS} dev program src 127.0.0.1`,
      ],
      enter,
    ) &&
    run([
      "ip address flush dev lo",
      ...addresses.map((address) => `ip address add ${address}/32 dev lo`),
      `ip address add ${CLIENT_ADDRESS}/24 dev tester`,
      "ip link set tester up",
      "ip route add 127.0.0.1 dev tester",
    ]);
  if (!isJoined) holder.kill();
  return isJoined ? enter : undefined;
}
