import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { toHex } from "../../src/dns/base-encodings";
import { Name } from "../../src/dns/name";
import { Problems } from "../../src/formats/problems";
import { readMasterRecords } from "../../src/formats/zones/master-file";
import { workspace } from "../support/command";
import { corpus, noCorpus, noTools } from "../support/outside";

describe.skipIf(noCorpus("the master files") || noTools("the master files", "named-compilezone"))(
  "master files read as BIND reads them",
  () => {
    /** BIND's canonical form of a zone, with its checks of content turned off. */
    function compiled(origin: string, path: string) {
      const flags = [
        "-i",
        "none",
        "-k",
        "ignore",
        "-n",
        "ignore",
        "-m",
        "ignore",
        "-M",
        "ignore",
        "-S",
        "ignore",
        "-r",
        "ignore",
        "-q",
        "-o",
        "-",
      ];
      const { stdout, status } = spawnSync("named-compilezone", [...flags, origin, path], {
        cwd: dirname(path),
        encoding: "utf8",
        maxBuffer: 2 ** 28,
      });
      expect(status, `named-compilezone ${path}`).toBe(0);
      return stdout
        .split("\n")
        .filter((line) => !line.startsWith(";"))
        .sort();
    }

    const bind = [
      "digdelv-example",
      "good-generate-modifier",
      "good-occulted-ns-by-ns",
      "good-svcb",
      "good1",
      "inheritownerafterinclude",
      "wildcard-rfc4592",
    ];
    test.each([
      ...bind.map((name) => [`bind9/${name}.db`, "example."]),
      ...["include", "ttl1", "ttl2"].map((name) => [`bind9/${name}.db`, `${name}.`]),
      ["bind9/good-dns-sd-reverse.db", "0.0.0.0.in-addr.arpa."],
      ["nsd/bug013_truncate.zone", "miek.nl."],
      ["nsd/svcb.test-vectors-wf.zone", "test-vectors."],
      ["root/root-2020.zone", "."],
    ])("%s, also after a trip through the course's notation", async (file, origin) => {
      const space = workspace();
      const convert = async (path: string, to: string, output: string) => {
        const { code, stdout, stderr } = await space.run(["convert", path, "--to", to, "--origin", origin]);
        expect(code, stderr).toBe(0);
        space.write({ [output]: stdout });
        return join(space.folder, output);
      };
      const expected = compiled(origin, corpus("zones", file));
      expect(compiled(origin, await convert(corpus("zones", file), "master", "direct.zone"))).toEqual(expected);
      const database = await convert(corpus("zones", file), "course", "zone.db");
      expect(compiled(origin, await convert(database, "master", "back.zone"))).toEqual(expected);
    });
  },
);

describe.skipIf(noCorpus("the zscanner vectors"))("Knot's zscanner vectors", () => {
  const hex = (value: number, digits: number) => value.toString(16).toUpperCase().padStart(digits, "0");

  test("each line gives its bytes, or a problem", () => {
    const folder = corpus("zones/knot-zscanner");
    const inputs = readdirSync(folder).filter((name) => name.endsWith(".in"));
    expect(inputs.length).toBeGreaterThan(20);
    for (const name of inputs) {
      const text = readFileSync(join(folder, name), "utf8");
      const results = [];
      const problems = new Problems();
      readMasterRecords(text, { path: name, problems, origin: Name.root, defaultTtl: 0 }, (record, { line }) => {
        const fields = [
          `OWNER=${toHex(record.name.wire)}`,
          "CLASS=0001",
          `RRTTL=${hex(record.ttl, 8)}`,
          `RTYPE=${hex(record.type, 4)}`,
          `RDATA=${toHex(record.data)}`,
        ];
        results.push({ line, result: fields.join("\n") });
      });
      for (const { line, severity } of problems.list) if (severity === "error") results.push({ line, result: "error" });
      results.sort((a, b) => a.line - b.line);

      const expected = readFileSync(join(folder, name.replace(/\.in$/, ".out")), "utf8")
        .split("------")
        .map((block) => block.trim())
        .filter(Boolean);
      // Knot stops at an ERROR, and dnslab reads on to list every problem.
      if (!expected.at(-1).startsWith("ERROR")) expect.soft(results.length, name).toBe(expected.length);
      for (const [i, block] of expected.entries()) {
        const source = text.split("\n")[results[i].line - 1];
        // Knot refuses three things that BIND reads: signs in a name, an owner inherited from such a name, and CLASS1 (RFC 3597 §5).
        const isOdd = problems.list.some(({ line, code }) => line === results[i].line && code === "odd-name");
        if (!block.startsWith("OWNER") && (isOdd || /; Bad previous|\sCLASS1\s/.test(source))) continue;
        expect.soft(results[i].result, `${name}: ${source}`).toBe(block.startsWith("OWNER") ? block : "error");
      }
    }
  });
});
