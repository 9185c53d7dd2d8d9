// The importers' parsers. Each input is one file of a small folder that is otherwise sound, and the lab that comes of it
// must have a topology that reads, whatever the file held.

import { match } from "node:assert";
import { checkFolder } from "../src/exchange/check-folder";
import { draftLab } from "../src/exchange/import";
import { labFilesOf, noteLines } from "../src/exchange/lab-files";
import { SourceFolder } from "../src/exchange/source-folder";
import { formatProblem } from "../src/formats/problems";
import { openTopology, USUAL_FILE } from "../src/lab/topology/topology";
import { MemoryFiles } from "../src/runtime/memory/files";
import type { Target } from "./target";

type Folder = Readonly<Record<string, string>>;

function fileOf(folder: Folder, path: string, ...more: readonly string[]): Target {
  return {
    seeds: [folder[path] ?? "", ...more],
    share: 0.01,
    run(input) {
      const files = new MemoryFiles(Object.entries({ ...folder, [path]: input }));
      const { draft } = draftLab(new SourceFolder(files, "/"));
      if (draft.servers.length === 0) return false;
      openTopology(new MemoryFiles(labFilesOf(draft, { name: "lab" })), USUAL_FILE);
      for (const line of [...noteLines(draft.notes), ...checkFolder(files, "/").findings.map(formatProblem)])
        match(line, /^\P{Cc}*$/u);
      return draft.problems.errors === 0;
    },
  };
}

const COURSE = {
  "sp.conf": "# at 10.0.0.1\na. DB /x/a.db\na. SS 10.0.0.2:53\na. DD 127.0.0.1\nroot ST roots\n",
  roots: "10.0.0.1\n",
  "ss.conf": "a. SP 10.0.0.1:99\n",
  "a.db": "@ DEFAULT a.\n@ SOASP ns 5\n@ NS ns 5\nns A 10.0.0.1:53 5\n",
  network: "node n1 {\n model host\n hostname sp\n ip address 10.0.0.1/24\n}\n",
};
const BIND = {
  "ns/etc/bind/named.conf":
    'acl x { !10/8; { any; }; }; /* c */\noptions { forwarders { 10.0.0.2 port 53; }; allow-transfer { x; 10.0.0.2; }; };\nview v { zone "a" IN { type master; file "db"; }; # c\nzone b { type slave; masters { x; 10.0.0.2; }; }; include "named.conf"; };\n',
  "ns/etc/bind/db": "@ 5 SOA ns ns 1 2 3 4 5\n@ NS ns\nns A 10.0.0.1\n",
};
const KATHARA = {
  ...BIND,
  "lab.conf": 'ns[0]="A"\nns[exec]="ip a a 10.0.0.9/8"\npc[0]=A\n',
  "ns.startup": "ip address add 10.0.0.1/24 dev eth0 && cp -r /etc/bind/* /x/\nnamed -c /x/named.conf # note\n",
};
const COMPOSE = {
  ...BIND,
  "compose.yml":
    "services:\n  ns:\n    image: own\n    build: { context: ns, args: [D=etc] }\n    volumes: [./ns:/x]\n    networks:\n      n: { ipv4_address: 10.0.0.1 }\n",
  "ns/Dockerfile":
    'FROM own\nARG D=x\nWORKDIR /etc\nCOPY $D/bind/* \\\n bind/\nCMD ["named", "-c", "/etc/bind/named.conf"]\n',
};

const VAGRANT = {
  ...BIND,
  Vagrantfile:
    '$s = <<-E\n cp -r /vagrant/ns/etc/bind/{db,named.*} /etc/bind\nE\nVagrant.configure("2") do |c|\n c.vm.define "ns" do |n|\n  n.vm.network "private_network", ip: "10.0.0.1"\n  n.vm.provision "file", source: "ns", destination: "~/x"\n  n.vm.provision "shell", inline: $s\n end\nend\n',
};
const LOOSE = {
  "db.a": BIND["ns/etc/bind/db"],
  "named.conf.local":
    'key k { algorithm hmac-md5; secret "YWJj"; };\nserver 10.0.0.2 { keys k; };\noptions { rate-limit { slip 1; }; rrset-order { type A order cyclic; }; response-policy { zone "a" policy cname x; }; };\ntrust-anchors { . static-ds 1 13 2 "ab"; };\nzone "a" { type master; file "/etc/bind/db.a"; update-policy { grant k name x.a A; }; also-notify { 10.0.0.2 key k; }; dnssec-policy default; };\n',
};

export const IMPORT_TARGETS: Readonly<Record<string, Target>> = {
  project: fileOf(COURSE, "sp.conf"),
  core: fileOf(
    COURSE,
    "network",
    '<scenario><devices><device id="1" name="sp"/></devices><links><link node2="1"><iface2 ip4="10.0.0.1"/></link></links></scenario>',
  ),
  named: fileOf(KATHARA, "ns/etc/bind/named.conf"),
  kathara: fileOf(KATHARA, "lab.conf"),
  startup: fileOf(KATHARA, "ns.startup"),
  vagrant: fileOf(VAGRANT, "Vagrantfile"),
  homework: fileOf(LOOSE, "named.conf.local"),
  compose: fileOf(COMPOSE, "compose.yml"),
  dockerfile: fileOf(COMPOSE, "ns/Dockerfile"),
};
