// A primary and a resolver, for tests that edit a lab's files.

export const zone = (serial: number, ...records: string[]) =>
  [
    "$ORIGIN .",
    "$TTL 300",
    `@ SOA ns. admin. ${serial} 1h 10m 1w 5m`,
    "@ NS ns.",
    "ns. A 10.0.0.1",
    ...records,
    "",
  ].join("\n");

export const SMALL_LAB = {
  "topology.yaml": `name: small
protocol: dns
servers:
  ROOT: { address: 10.0.0.1, config: root.conf }
  RESOLVER: { address: 10.0.0.2, config: resolver.conf }
`,
  "root.conf": ". DB root.zone\n",
  "resolver.conf": "root ST roots.txt\n",
  "roots.txt": "10.0.0.1\n",
  "root.zone": zone(1, "www.test. A 192.0.2.1"),
};
