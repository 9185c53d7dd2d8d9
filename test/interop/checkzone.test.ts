// `check` beside named-checkzone, on spoiled zones. DNSLAB_CASES=1000 runs more of them.

import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { checkFile } from "../../src/check/file";
import { Name } from "../../src/dns/name";
import { Problems } from "../../src/formats/problems";
import { nodeFiles } from "../../src/node/files";
import { scratch } from "../support/files";
import { noTools } from "../support/outside";
import { spoiledZone } from "../support/spoiled-zones";

/** Each thing that BIND says, and the codes that say the same. */
const SAME: [RegExp, ...string[]][] = [
  [/bad (owner )?name \(check-names\)/, "bad-host-name", "bad-nsec3"],
  [/has no (REQUIRED|SIBLING) GLUE/, "missing-glue"],
  [/has no address records/, "target-without-address"],
  [/is a CNAME|is below a DNAME/, "target-is-alias"],
  [/is an address|appears to be an address/, "target-is-address", "target-without-address"],
  [/non-terminal wildcard/, "inner-wildcard"],
  [/invalid NS owner name/, "wildcard-delegation"],
  [/no SPF TXT record/, "spf-without-txt"],
  [/semantically identical/, "duplicate-record"],
  [/TTL set to prior TTL/, "uneven-ttl"],
  [/MAXTTL/, "ttl-too-large", "uneven-ttl"],
  [/out-of-zone/, "out-of-zone"],
  [/CNAME and other data/, "cname-and-other-data"],
  [/multiple RRs of singleton/, "second-singleton"],
  [/not at top of zone/, "origin-mismatch"],
  [/DS record at top of zone/, "ds-at-apex"],
  [/has 0 SOA/, "no-soa"],
  [/has no NS records/, "no-ns"],
  [/obsolete/, "obsolete-type"],
  [/deprecated|weak RSA/, "weak-algorithm"],
  [/CDS\/CDNSKEY/, "cds-without-key"],
  [/nsec3/i, "bad-nsec3"],
  [/signature has expired/, "expired-signature"],
  [/inherited owner/, "inherited-owner"],
  [/class 'CH'/, "syntax"],
];
/** What only dnslab looks for; docs/check.md has the list. */
const OURS_ALONE = [
  "hidden-data",
  "missing-final-dot",
  "dangling-alias",
  "alias-loop",
  "ptr-mismatch",
  "duplicate-record",
  "uneven-ttl",
  "target-is-address",
  "bad-spf",
  "several-spf",
  "bad-null-mx",
];

function differences(seed: number, folder: string) {
  const { origin, text } = spoiledZone(seed);
  const path = join(folder, "zone");
  nodeFiles.write(path, text);
  // `-i local` keeps BIND from looking up the names that are outside the zone.
  const bind = spawnSync("named-checkzone", ["-i", "local", origin, path], { encoding: "utf8" });
  const said = bind.stdout
    .split("\n")
    .filter((line) => !/^(OK|)$|loaded serial|not loaded|loading from master|end with newline/.test(line));
  const problems = new Problems();
  checkFile(nodeFiles, path, problems, Name.parse(origin));
  // named-checkzone leaves it to dnssec-verify to say whether a zone is wholly signed.
  const findings = problems.list.filter(({ code }) => code !== "missing-signature" && code !== "broken-denial");
  const codes = findings.map(({ code }) => code);
  const theirs = said.map((line) => SAME.find(([pattern]) => pattern.test(line))?.slice(1) ?? []);

  // Each stops early at some errors, so the whole lists are compared only for a zone that BIND loads.
  const found = [];
  const isRefused = findings.some(({ severity }) => severity === "error") || codes.includes("no-ns");
  if (isRefused !== (bind.status !== 0)) found.push(`BIND exits with ${bind.status}`);
  if (bind.status === 0) {
    found.push(...said.filter((_, i) => !theirs[i].some((code) => codes.includes(code))));
    found.push(...codes.filter((code) => !OURS_ALONE.includes(code) && !theirs.flat().includes(code)));
  } else if (!theirs.flat().some((code) => codes.includes(code))) found.push("no reason in common");
  return found.length === 0
    ? []
    : [
        `seed ${seed}: ${found.join("; ")} | ${text.split("10.0.0.2\n").at(-1).replaceAll("\n", " / ")} | ${codes} | ${said.join(" / ").replaceAll(path, "")}`,
      ];
}

describe.skipIf(noTools("check beside BIND", "named-checkzone"))("check beside named-checkzone", () => {
  const count = Number(process.env.DNSLAB_CASES ?? 60);
  test(`the two agree on ${count} spoiled zones`, { timeout: 30_000 + 500 * count }, () => {
    const folder = scratch();
    expect(Array.from({ length: count }, (_, seed) => differences(seed, folder)).flat()).toEqual([]);
  });
});
