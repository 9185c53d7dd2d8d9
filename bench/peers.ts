// The command line of each peer, with one thread, on loopback.

import { join } from "node:path";
import { type Bench, PORT } from "./harness";

export const echo = (port = PORT): string[] => [process.execPath, join(__dirname, "echo-server.js"), String(port)];
export const dns2 = (zoneFile: string, port: number): string[] => [
  process.execPath,
  join(__dirname, "dns2-server.js"),
  String(port),
  zoneFile,
];

export function bind(bench: Bench, origin: string, zoneFile: string, port: number): string[] {
  const options = `directory "${bench.folder}"; listen-on port ${port} { 127.0.0.1; }; listen-on-v6 { none; }; pid-file none;
    session-keyfile none; recursion no; dnssec-validation no; notify no;`;
  const config = bench.write(
    "named.conf",
    `options { ${options} }; controls { }; zone "${origin}" { type primary; file "${zoneFile}"; };`,
  );
  return ["named", "-f", "-n", "1", "-c", config];
}

export function nsd(bench: Bench, origin: string, zoneFile: string, port = PORT, address = "127.0.0.1"): string[] {
  const config = `server:
  ip-address: ${address}@${port}
  server-count: 1
  username: ""
  database: ""
  pidfile: ""
  zonelistfile: "${bench.folder}/nsd.list"
  xfrdfile: ""
  xfrdir: "${bench.folder}"
  rrl-ratelimit: 0
remote-control:
  control-enable: no
zone:
  name: "${origin}"
  zonefile: "${zoneFile}"
`;
  return ["nsd", "-d", "-c", bench.write(`nsd-${address}-${port}.conf`, config)];
}

export function knot(bench: Bench, origin: string, zoneFile: string, port: number): string[] {
  const config = `server:
  listen: 127.0.0.1@${port}
  rundir: ${bench.folder}
  udp-workers: 1
  tcp-workers: 1
  background-workers: 1
database:
  storage: ${bench.folder}
zone:
  - domain: ${origin}
    file: ${zoneFile}
`;
  return ["knotd", "-c", bench.write("knot.conf", config)];
}

export const stubZone = (origin: string, port: number): string =>
  `stub-zone:\n  name: "${origin}"\n  stub-addr: 127.0.0.1@${port}`;

/** It does no more work than dnslab: no minimisation, and no lookups of servers that it does not need yet. */
export function unbound(bench: Bench, settings: string, port = PORT): string[] {
  const config = `server:
  interface: 127.0.0.1@${port}
  num-threads: 1
  username: ""
  chroot: ""
  pidfile: ""
  use-syslog: no
  do-not-query-localhost: no
  module-config: "${settings.includes("trust-anchor") ? "validator " : ""}iterator"
  qname-minimisation: no
  target-fetch-policy: "0 0 0 0 0"
  do-ip6: no
  msg-cache-size: 256m
  rrset-cache-size: 256m
${settings}
`;
  return ["unbound", "-d", "-c", bench.write("unbound.conf", config)];
}

/** `rules` is a file of `address=/domain/` lines. Nothing listens at its upstream. */
export function dnsmasq(rules: string, port = PORT): string[] {
  const flags = [
    "--keep-in-foreground",
    "--no-resolv",
    "--no-hosts",
    "--pid-file=",
    "--user=root",
    "--group=",
    "--bind-interfaces",
  ];
  return [
    "dnsmasq",
    ...flags,
    "--listen-address=127.0.0.1",
    `--port=${port}`,
    "--server=127.0.0.1#5354",
    `--conf-file=${rules}`,
  ];
}
