// BIND, Knot and Unbound as servers of the zone a.test, on 127.0.0.1.

import { expect } from "vitest";
import { askSocket, query } from "./client";
import { keyFile } from "./updates";

export const PORTS = { plain: 5400, tls: 5853, https: 5443 };
export const KEY = keyFile("shared");
const SECRET = /secret "(.*)"/.exec(KEY)[1];

const CONFIGS = {
  BIND: (folder: string) => ({
    command: ["named", "-g", "-n", "1", "-c", "peer.conf"],
    config: `tls own { cert-file "${folder}/c.pem"; key-file "${folder}/k.pem"; };
      options { directory "${folder}"; pid-file none; session-keyfile none; dnssec-validation no; recursion no; notify no;
        listen-on port ${PORTS.plain} { 127.0.0.1; }; listen-on port ${PORTS.tls} tls own { 127.0.0.1; };
        listen-on port ${PORTS.https} tls own http default { 127.0.0.1; }; listen-on-v6 { none; }; minimal-responses yes;
        check-names primary ignore; check-integrity no; max-ixfr-ratio unlimited; max-records-per-type 0; max-types-per-name 0; };
      controls { }; ${KEY}
      zone "a.test" { type primary; file "peer.zone"; allow-update { key shared; }; allow-transfer { any; }; };`,
  }),
  // Debian's Knot has neither TLS nor HTTPS.
  Knot: (folder: string) => ({
    command: ["knotd", "-c", "peer.conf"],
    config: `server:\n  listen: 127.0.0.1@${PORTS.plain}\n  rundir: ${folder}\n  tcp-io-timeout: 5000
database:\n  storage: ${folder}
key:\n  - id: shared\n    algorithm: hmac-sha256\n    secret: ${SECRET}
acl:\n  - id: signed\n    key: shared\n    action: [transfer, update]\n  - id: open\n    action: transfer
zone:\n  - domain: a.test\n    storage: ${folder}\n    file: peer.zone\n    acl: [signed, open]\n    zonefile-sync: -1\n`,
  }),
  // Unbound takes no updates, and gives no transfers.
  Unbound: (folder: string) => ({
    command: ["unbound", "-d", "-c", "peer.conf"],
    config: `server:\n${Object.values(PORTS)
      .map((port) => `  interface: 127.0.0.1@${port}\n`)
      .join(
        "",
      )}  tls-port: ${PORTS.tls}\n  https-port: ${PORTS.https}\n  tls-service-key: k.pem\n  tls-service-pem: c.pem
  username: ""\n  chroot: ""\n  pidfile: ""\n  directory: "${folder}"\n  use-syslog: no\n  do-ip6: no
  module-config: iterator\n  local-zone: "test." nodefault
auth-zone:\n  name: a.test\n  zonefile: peer.zone\n`,
  }),
};

/** Its certificate is `c.pem`, and the key for updates is `key`. */
export async function startPeer(space, name: keyof typeof CONFIGS, zone: string) {
  const { command, config } = CONFIGS[name](space.folder);
  space.write({ "peer.conf": config, "peer.zone": zone, key: KEY });
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout k.pem -out c.pem -subj /CN=peer -addext subjectAltName=IP:127.0.0.1";
  await space.exec("openssl", request.split(" "));
  const job = space.launch(command[0], command.slice(1));
  const soa = async () => (await askSocket("127.0.0.1", PORTS.plain, query("a.test", "SOA"), "dns", 200))?.answers;
  await expect.poll(soa).toHaveLength(1);
  return job;
}
