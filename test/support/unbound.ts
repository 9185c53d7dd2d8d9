import { expect } from "vitest";
import { askSocket, query } from "./client";

/** Starts Unbound on 127.0.0.1:5454 with one root server on port 53, and gives the way to ask it. */
export async function startUnbound(space, root: string, settings: string) {
  space.write({
    "unbound.hints": `. NS root.\nroot. A ${root}\n`,
    "unbound.conf": `server:
  interface: 127.0.0.1@5454
  username: ""
  chroot: ""
  pidfile: ""
  directory: "${space.folder}"
  use-syslog: no
  root-hints: unbound.hints
  do-not-query-localhost: no
  do-ip6: no
  qname-minimisation: no
  num-queries-per-thread: 1024
  local-zone: "test." nodefault
  trust-anchor-signaling: no
  ${settings}
`,
  });
  const job = space.launch("unbound", ["-d", "-c", "unbound.conf"]);
  const ask = (asked, timeoutMs = 15_000) => askSocket("127.0.0.1", 5454, asked, "dns", timeoutMs);
  await expect.poll(() => ask(query("localhost", "A", { recursionDesired: true }), 200)).toBeDefined();
  return Object.assign(ask, { stop: job.stop });
}
