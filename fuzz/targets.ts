// Each parser, with inputs to start from, and what must hold whatever it is given.

import { deepStrictEqual, match, ok, strictEqual } from "node:assert";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { respond } from "../src/authority/respond";
import { attempt, type Bytes, FormatError } from "../src/dns/bytes";
import { message, OWN_EDNS, PROTOCOLS, type Protocol, question } from "../src/dns/message";
import { Name } from "../src/dns/name";
import { A } from "../src/dns/types";
import type { Zone } from "../src/dns/zone";
import { Rules } from "../src/filter/rules";
import { readCourseConfig } from "../src/formats/configs/course-config";
import { readRootList } from "../src/formats/configs/root-list";
import { fileKind } from "../src/formats/file-kind";
import { formatLogLine, parseLogLine } from "../src/formats/logs/log-line";
import { asTextPdu, CODECS, detectProtocol } from "../src/formats/messages/codec";
import { diagnose } from "../src/formats/messages/diagnosis/diagnose";
import { diagnosisLines, summarize } from "../src/formats/messages/diagnosis/diagnosis";
import { responseTo } from "../src/formats/messages/response";
import { Problems } from "../src/formats/problems";
import { decodeText } from "../src/formats/text-file";
import { readDatabase } from "../src/formats/zones/database";
import { readMasterFile } from "../src/formats/zones/master-file";
import { databaseEntries, writeDatabase, writeMasterFile } from "../src/formats/zones/zone-writer";
import { nodePlatform } from "../src/node/platform";
import { classify } from "../src/resolver/classify";
import { Connection } from "../src/runtime/connection";
import { directRoutes } from "../src/runtime/routes";
import { createRuntime } from "../src/runtime/runtime";
import { Dialogue } from "../src/transfer/dialogue";
import { TransferReporter } from "../src/transfer/transfer";
import { IMPORT_TARGETS } from "./import-targets";
import { LESSON_TARGETS } from "./lesson-targets";
import { SECURITY_TARGETS } from "./security-targets";
import { ONE_SAFE_LINE, reading, type Target } from "./target";

const read = (path: string): string => readFileSync(join(__dirname, "..", path), "latin1");
const text = decodeText;

const everyType = read("test/support/every-type.zone");
const ZONE = readMasterFile(everyType, { path: "seed", problems: new Problems() }) as Zone;
const ENTRIES = Array.from({ length: databaseEntries(ZONE).length }, (_, i) => databaseEntries(ZONE).at(i) ?? "");
const SERVER = { address: "127.0.0.1", port: 53 };

function codec(protocol: Protocol): Target {
  const { encode, decode, salvage } = CODECS[protocol];
  const queries = ZONE.records.map(({ name, type }) =>
    message({ id: 7, questions: [question(name, type)], edns: protocol === "dns" ? OWN_EDNS : undefined }),
  );
  const replies = queries.map((query) =>
    responseTo(query, respond(ZONE, query.questions[0] ?? question(ZONE.origin, A.code)), protocol),
  );
  return {
    seeds: [...queries, ...replies].map((made) => encode(made).bytes),
    run(input) {
      detectProtocol(input);
      const first = attempt(() => decode(input));
      match(asTextPdu(first instanceof FormatError ? salvage(input) : first, protocol), /^[ -~]+$/);
      for (const query of [undefined, encode(queries[0] ?? message({})).bytes]) {
        const diagnosis = diagnose(input, protocol, query);
        ok(diagnosis || !(first instanceof FormatError), "what cannot be decoded has a diagnosis");
        if (!diagnosis) continue;
        ok(
          diagnosis.start >= 0 && diagnosis.start <= diagnosis.end && diagnosis.end <= input.length,
          summarize(diagnosis),
        );
        for (const line of [summarize(diagnosis), ...diagnosisLines(diagnosis, input, protocol)])
          match(line, ONE_SAFE_LINE);
      }
      if (first instanceof FormatError) return false;
      const [asked] = first.questions;
      if (asked)
        classify(first, { question: asked, server: { ...SERVER, protocol }, zone: Name.root, as: "authority" });
      const { bytes, sent } = encode(first);
      deepStrictEqual(asTextPdu(decode(bytes), protocol), asTextPdu(sent, protocol));
      // What one server sends may have to be passed on to a client of another protocol.
      for (const other of PROTOCOLS) attempt(() => CODECS[other].encode(first));
      return true;
    },
  };
}

/** Whatever loads must be answerable, and must survive both notations. */
function zoneReader(reader: typeof readDatabase, seeds: readonly Bytes[]): Target {
  const content = (zone: Zone | undefined): string[] =>
    (zone?.records ?? []).map(({ name, type, data }) => `${name.wire} ${type} ${data}`).sort();
  return {
    seeds,
    run(input) {
      fileKind(text(input));
      const zone = reading((problems) => reader(text(input), { path: "input", problems }));
      if (!zone || zone.size > 50) return false;
      for (const { name } of zone.records) respond(zone, question(name, A.code));
      deepStrictEqual(
        content(reading((problems) => readDatabase(writeDatabase(zone), { path: "course", problems }))),
        content(zone),
      );
      deepStrictEqual(
        content(reading((problems) => readMasterFile(writeMasterFile(zone), { path: "master", problems }))),
        // A master file has no ports, by which alone two addresses may differ.
        [...new Set(content(zone))],
      );
      return true;
    },
  };
}

const runtime = createRuntime(directRoutes({ port: 53, protocol: "text" }), nodePlatform);

/** One side of the dialogue against a peer that says `input` and closes. */
async function converse(input: Bytes, side: (dialogue: Dialogue) => Promise<unknown>): Promise<boolean> {
  const chunks = [input];
  const socket = {
    peer: SERVER,
    localPort: 1,
    read: async () => chunks.shift(),
    write: async () => {},
    close() {},
    destroy() {},
  };
  const report = new TransferReporter(runtime, "SS", SERVER);
  try {
    await side(new Dialogue(new Connection(socket, SERVER, runtime.clock), report, 1000));
    return true;
  } catch (error) {
    report.failed(error);
    return false;
  }
}

const SMALL = readDatabase("@ DEFAULT a.\nw A 10.0.0.1 5", { path: "seed", problems: new Problems() }) as Zone;
const COURSE_HEAD = "TTL DEFAULT 5\n@ DEFAULT types.example.\n@ SOASERIAL 1 TTL\n";
const MASTER_HEAD = "$ORIGIN types.example.\n$TTL 5\n@ SOA ns admin ( 1 2 3\n 4 5 )\n";

export const TARGETS: Readonly<Record<string, Target>> = {
  text: codec("text"),
  binary: codec("binary"),
  dns: codec("dns"),
  database: zoneReader(readDatabase, [
    ...ENTRIES.slice(8).map((entry) => `${COURSE_HEAD}${entry}\n`),
    "@ DEFAULT 10.in-addr.reverse.\nN DEFAULT host\n@ SOAADMIN me@N.test. 5\n10.0.8.1 PTR N.@ 5\nns A localhost:53 5 200 # note\n",
  ]),
  master: zoneReader(readMasterFile, [
    ...everyType
      .split("\n")
      .slice(5)
      .map((line) => `${MASTER_HEAD}${line}\n`),
    `${MASTER_HEAD}$GENERATE 1-9/4 h\${1,3,n} MX "$ m$"\n$INCLUDE other sub\nx 1h IN TXT a\n\tA 10.0.0.1\n`,
  ]),
  config: {
    seeds: [
      "a. DB a.db # note\na. SS 10.0.0.1\nb SP [::1]:53\nroot ST roots\n",
      '. DD localhost:53\n. FW 10.0.0.1\nall LG log\nall BL list\nall AL "a list"\n',
    ],
    run: (input) => reading((problems) => readCourseConfig(text(input), "input", problems)) !== undefined,
  },
  roots: {
    seeds: ["ST1 10.0.0.1:53\nreverse:10.0.11.10:5300\n::1 ST\n", ". 5 NS a.\na. 5 A 10.0.0.1\na. AAAA ::1\n"],
    run: (input) => reading((problems) => readRootList(text(input), "input", problems)) !== undefined,
  },
  list: {
    seeds: [
      "0.0.0.0 a.test b.test # note\n*.c.test\nb\xc3\xbccher.test\n",
      "[Adblock]\n||a.*.test^$important\n@@|b.test^\nc.test##.x\n||a.test^$badfilter\n",
      'address=/a.test/b.test/#\nlocal-zone: "c.test" static\nlocal-data: "d.test A 0.0.0.0"\n',
      "$ORIGIN rpz.\n@ SOA a b ( 1\n2 )\na.test.rpz. 5 IN CNAME .\n*.a.test CNAME rpz-passthru.\n",
    ],
    run(input) {
      const rules = new Rules();
      for (const _ of rules.read({ path: "input", text: text(input), allows: false }));
      for (const name of ["a.test", "x.a.b.test"]) rules.match(Name.parse(name));
      strictEqual(rules.match(Name.root), undefined);
      return rules.size > 0;
    },
  },
  ...IMPORT_TARGETS,
  ...LESSON_TARGETS,
  ...SECURITY_TARGETS,
  secondary: {
    seeds: ["DENIED\n", ...ENTRIES.slice(8).map((entry) => `1\r\n2\n1,@ SOASERIAL 1 5\n2,${entry}\nZTDONE\n`)],
    run: (input) => converse(input, (dialogue) => dialogue.take(ZONE.origin, 0)),
  },
  primary: {
    seeds: ["a.\nok\n2\n1\n2\n", "A\r\nNOZT\r\n"],
    run: (input) =>
      converse(input, (dialogue) => dialogue.give((origin) => (origin.equals(SMALL.origin) ? SMALL : "unknown"))),
  },
  log: {
    seeds: [
      "01/02/2030 03:04:05 QE 10.0.0.1:53 7,A,0,0,0,0;a.,A;",
      "01:02:2030.03:04:05:678 EV @ conf-file-read a.conf",
    ],
    run(input) {
      const entry = parseLogLine(text(input));
      if (!entry) return false;
      match(formatLogLine(entry), ONE_SAFE_LINE);
      strictEqual(Number.isFinite(entry.at), true);
      return true;
    },
  },
};
