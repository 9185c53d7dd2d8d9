// A tester must be right: servers that the world relies on pass every stage of `dnslab conform`.

import { describe, test } from "vitest";
import { BIN, workspace } from "../support/command";
import { noTools } from "../support/outside";

const PRIMARY = `\${DNSLAB_PRIMARY%:*}`;
const PRIMARY_PORT = `\${DNSLAB_PRIMARY#*:}`;

/** A script that writes a server's config from the tester's variables, and runs it. */
const script = (config: string, command: string) => `cat > peer.conf <<END\n${config}\nEND\nexec ${command}\n`;

const bind = (options: string, zone: string) =>
  script(
    `options { directory "$PWD"; listen-on port $DNSLAB_PORT { $DNSLAB_IP; }; listen-on-v6 { none; }; pid-file none;
       session-keyfile none; dnssec-validation no; notify no; ${options} }; controls { }; ${zone}`,
    "named -g -n 1 -c peer.conf",
  );

const nsd = (zone: string) =>
  script(
    `server:
  ip-address: $DNSLAB_IP@$DNSLAB_PORT
  username: ""
  database: ""
  pidfile: ""
  zonesdir: "$PWD"
  zonelistfile: "$PWD/list"
  xfrdfile: ""
  xfrdir: "$PWD"
  xfrd-reload-timeout: 0
remote-control:
  control-enable: no
zone:
  name: $DNSLAB_ORIGIN
${zone}`,
    "nsd -d -c peer.conf",
  );

const knot = (sections: string, zone: string) =>
  script(
    `server:
  listen: $DNSLAB_IP@$DNSLAB_PORT
  rundir: $PWD
database:
  storage: $PWD
${sections}
zone:
  - domain: $DNSLAB_ORIGIN
    storage: $PWD
${zone}`,
    "knotd -c peer.conf",
  );

const unbound = (more: string) =>
  script(
    `server:
  interface: $DNSLAB_IP@$DNSLAB_PORT
  username: ""
  chroot: ""
  directory: ""
  pidfile: ""
  use-syslog: no
  do-ip6: no
  module-config: "iterator"
${more}`,
    "unbound -d -c peer.conf",
  );

const dnslab = (protocol: string) =>
  `exec "${process.execPath}" "${BIN}" server "$DNSLAB_CONFIG" --listen $DNSLAB_IP:$DNSLAB_PORT --protocol ${protocol} --peer-port \${DNSLAB_PEER_PORT:-53}`;

const SERVERS = [
  [
    "BIND",
    "secondary",
    bind(
      "recursion no; min-refresh-time 1; min-retry-time 1;",
      `zone "$DNSLAB_ORIGIN" { type secondary; primaries { ${PRIMARY} port ${PRIMARY_PORT}; }; };`,
    ),
  ],
  ["NSD", "secondary", nsd(`  request-xfr: ${PRIMARY}@${PRIMARY_PORT} NOKEY\n  allow-notify: 127.0.0.1 NOKEY`)],
  [
    "Knot",
    "secondary",
    knot(`remote:\n  - id: primary\n    address: ${PRIMARY}@${PRIMARY_PORT}`, "    master: primary"),
  ],
  [
    "BIND",
    "authority",
    bind(
      "recursion no; allow-transfer { 127.0.0.1; };",
      'zone "$DNSLAB_ORIGIN" { type primary; file "$DNSLAB_ZONE"; };',
    ),
  ],
  ["NSD", "authority", nsd("  zonefile: $DNSLAB_ZONE\n  provide-xfr: 127.0.0.1 NOKEY")],
  [
    "Knot",
    "authority",
    knot("acl:\n  - id: local\n    address: 127.0.0.1\n    action: transfer", "    file: $DNSLAB_ZONE\n    acl: local"),
  ],
  ["BIND", "resolver", bind("", 'zone "." { type hint; file "$DNSLAB_ROOTS"; };')],
  ["Unbound", "resolver", unbound('  root-hints: "$DNSLAB_ROOTS"')],
  [
    "dnsmasq",
    "forwarder",
    `exec dnsmasq -d -C /dev/null -R -h -z -a $DNSLAB_IP -p $DNSLAB_PORT -S "\${DNSLAB_UPSTREAM%:*}#\${DNSLAB_UPSTREAM#*:}"`,
  ],
].map(([name, role, run]) => ({ name, role, run, protocol: "dns" }));

const OURS = ["secondary", "authority", "resolver", "forwarder"].flatMap((role) =>
  ["dns", "text", "binary"].map((protocol) => ({ name: "dnslab", role, run: dnslab(protocol), protocol })),
);

describe.skipIf(noTools("the tester's proof", "named", "nsd", "knotd", "unbound", "dnsmasq"))("real servers", () => {
  // Most of a run is waiting for timers, so several share the machine.
  test.concurrent.for([...SERVERS, ...OURS])(
    "$name passes as $role, in $protocol",
    async ({ role, run, protocol }, { expect, onTestFinished }) => {
      const space = workspace({ "run.sh": run }, onTestFinished);
      const { code, stdout, stderr } = await space.run([
        "conform",
        role,
        "--protocol",
        protocol,
        "--command",
        "sh run.sh",
        "--timeout",
        "3",
      ]);
      expect(stdout + stderr).toMatch(/^(\d+) of \1 stages passed/m);
      expect(code).toBe(0);
    },
  );
});
