import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Catalog } from "../../src/authority/catalog";
import { rcodeName } from "../../src/dns/message";
import { responseTo } from "../../src/formats/messages/response";
import { standardFlags } from "../../src/formats/messages/response-text";
import { decodeWire } from "../../src/formats/messages/wire-decode";
import { encodeWire } from "../../src/formats/messages/wire-encode";
import { askSocket, query } from "../support/client";
import { workspace } from "../support/command";
import { corpus, noCorpus } from "../support/outside";
import { lines, masterFile } from "../support/zones";

const asSet = (records: string[]) => [...new Set(records.map((line) => line.replace(/ \d+ IN /, " ")))].sort();

/** Where there is an answer, servers differ in what else they add, so only the answer is compared. */
function comparable({ rcode, flags, answer, authority, additional }) {
  const rest = answer.length > 0 ? {} : { authority: asSet(authority), additional: asSet(additional) };
  return { rcode, aa: flags.includes("AA"), answer: asSet(answer), ...rest };
}

const observed = (reply) =>
  comparable({
    rcode: rcodeName(reply.rcode),
    flags: standardFlags(reply).map((flag) => flag.toUpperCase()),
    answer: lines(reply.answers),
    authority: lines(reply.authorities),
    additional: lines(reply.additionals),
  });

describe.skipIf(noCorpus("the Ferret cases"))("the replies on which BIND, NSD, Knot and PowerDNS agree", () => {
  const cases = () =>
    readFileSync(corpus("ferret.jsonl"), "utf8")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));

  test.each(["D1", "E1", "E2", "E3", "E4", "R1", "R2", "W1", "W2", "W3"])("every case tagged %s", (tag) => {
    const tagged = cases().filter((one) => one.tag === tag);
    expect(tagged.length).toBeGreaterThan(0);
    for (const { id, zone: text, qname, qtype, expected } of tagged) {
      const { zone, codes } = masterFile(text);
      expect(
        codes.filter((code) => code.includes("error")),
        `case ${id}`,
      ).toEqual([]);
      const asked = query(qname, qtype);
      const found = new Catalog([{ origin: zone.origin, zone }]).answer(asked.questions[0]);
      const reply = decodeWire(encodeWire(responseTo(asked, found, "dns")).bytes);
      expect(observed(reply), `case ${id}: ${qname} ${qtype}\n${text}`).toEqual(comparable(expected));
    }
  });

  test("one server holds all 5,051 zones, each moved under a label of its own", async () => {
    const all = cases();
    expect(all).toHaveLength(5051);
    const moved = (text: string, id: number) => text.replace(/\.(?=\s|$)/g, `.case${id}.`);
    const files = Object.fromEntries(all.map(({ id, zone }) => [`${id}.zone`, moved(zone, id)]));
    const config = all.map(({ id }) => `${masterFile(files[`${id}.zone`]).zone.origin} DB ${id}.zone`).join("\n");
    await workspace({ ...files, "all.conf": config }).server("all.conf --no-query-log");
    for (const { id, qname, qtype, expected } of all) {
      const reply = await askSocket("127.0.0.1", 5300, query(moved(qname, id), qtype));
      const section = (name: string) => expected[name].map((line: string) => moved(line, id));
      const wanted = {
        ...expected,
        answer: section("answer"),
        authority: section("authority"),
        additional: section("additional"),
      };
      expect(observed(reply), `case ${id}`).toEqual(comparable(wanted));
    }
  });
});
