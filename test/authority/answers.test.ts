import { describe, expect, test } from "vitest";
import { respond } from "../../src/authority/respond";
import { rcodeName } from "../../src/dns/message";
import { formatValue } from "../../src/dns/record";
import { typeName } from "../../src/dns/types";
import { responseTo } from "../../src/formats/messages/response";
import { encodeWire } from "../../src/formats/messages/wire-encode";
import { query } from "../support/client";
import { labFiles, simulate } from "../support/simulate";
import { courseZone, database, masterFile } from "../support/zones";

const ZONE = courseZone(
  "lab.",
  `@ NS ns TTL
ns A 10.0.0.2 TTL
www A 10.1.1.1 TTL
a.empty A 10.1.1.2 TTL
child NS ns.child TTL
child DS 1 13 2 ABCD TTL
ns.child A 10.0.0.3 TTL
hidden.child A 10.6.6.6 TTL
alias CNAME www TTL
away CNAME www.other. TTL
down CNAME hidden.child TTL
dangling CNAME nobody TTL
loop CNAME loop2 TTL
loop2 CNAME loop TTL
*.wild A 10.1.1.3 TTL
own.wild TXT mine TTL
moved DNAME lab. TTL
long DNAME ${`${"x".repeat(60)}.`.repeat(4)} TTL
mail MX hidden.child TTL 1
turns A 10.2.0.1 TTL 5
turns A 10.2.0.2 TTL 200
turns A 10.2.0.3 TTL 200
*.turns A 10.2.0.1 TTL 128
*.turns A 10.2.0.2 TTL 128`,
);
const start = (more = "") => simulate(labFiles({ SP: ["10.0.0.2", `lab. DB lab.db\n${more}`] }, { "lab.db": ZONE }));

describe("the course's table of response codes", () => {
  test.each([
    ["found", "www.lab A", "A,0,1,1,1"],
    ["found through an alias", "alias.lab A", "A,0,2,1,2"],
    ["NS of a delegated name", "child.lab NS", "A,0,1,1,1"],
    ["an alias that leaves the zone", "away.lab A", "A,0,1,1,1"],
    ["an alias that goes below a cut", "down.lab A", "A,0,1,1,1"],
    ["an alias whose target lacks the type", "alias.lab MX", "A,1,1,1,2"],
    ["an alias whose target does not exist", "dangling.lab A", "A,2,1,1,1"],
    ["a name without this type", "www.lab MX", "A,1,0,1,1"],
    ["no such name", "nobody.lab A", "A,2,0,1,1"],
    ["a referral at the delegated name", "child.lab MX", "A,1,0,2,2"],
    ["a referral below it", "hidden.child.lab A", "A,2,0,2,2"],
    ["another server's zone", "www.other A", ",2,0,0,0"],
    ["a part of the SOA", "lab SOASERIAL", "A,0,1,1,1"],
  ])("%s", async (_, question, header) => {
    const lab = await start();
    for (const protocol of ["text", "binary"] as const)
      expect((await lab.ask(`SP ${question}`, { protocol })).header).toBe(header);
  });

  test("a name outside the DD list is refused", async () => {
    const lab = await start("www.lab. DD 127.0.0.1");
    expect([(await lab.ask("SP www.lab A")).header, (await lab.ask("SP ns.lab A")).header]).toEqual([
      "A,0,1,1,1",
      ",2,0,0,0",
    ]);
  });

  test("equal priorities from 128 up take turns", async () => {
    const lab = await start();
    const order = async (name = "turns.lab") =>
      (await lab.ask(`SP ${name} A`)).reply.answers.map((record) => formatValue(record).at(-1)).join("");
    expect([await order(), await order(), await order()]).toEqual(["123", "132", "123"]);
    expect([await order("a.turns.lab"), await order("b.turns.lab")]).toEqual(["12", "21"]);
  });
});

describe("RFC 1035", () => {
  const ask = async (question: string) => (await (await start()).ask(`SP ${question}`, { protocol: "dns" })).reply;

  test.each([
    ["RFC 1034 §4.3.2: a referral has glue and no AA", "hidden.child.lab A", "NOERROR  | NS | A"],
    ["an NS question at a cut is a plain referral", "child.lab NS", "NOERROR  | NS | A"],
    ["RFC 2308 §2.1: NXDOMAIN carries the SOA", "nobody.lab A", "NXDOMAIN aa  | SOA | "],
    ["RFC 4592 §2.2.2: an empty non-terminal exists", "empty.lab A", "NOERROR aa  | SOA | "],
    ["RFC 4592 §3.3.1: a wildcard covers any depth", "a.b.wild.lab A", "NOERROR aa A | NS | A"],
    ["a wildcard does not cover a name that exists", "own.wild.lab A", "NOERROR aa  | SOA | "],
    ["a wildcard does not cover what is below a name that exists", "a.own.wild.lab A", "NXDOMAIN aa  | SOA | "],
    ["RFC 6604 §3: the code is that of the alias's target", "dangling.lab A", "NXDOMAIN aa CNAME | SOA | "],
    ["an alias into a child zone refers on", "down.lab A", "NOERROR aa CNAME | NS | A"],
    ["a loop of aliases ends", "loop.lab A", "NOERROR aa CNAME,CNAME |  | "],
    ["RFC 6672 §3.2: a DNAME makes a CNAME", "www.moved.lab A", "NOERROR aa DNAME,CNAME,A | NS | A"],
    ["RFC 6672 §2.2: a name that grows too long", "abcdefghijklmnop.long.lab A", "YXDOMAIN aa DNAME |  | "],
    ["RFC 4035 §3.1.4.1: DS is the parent's", "child.lab DS", "NOERROR aa DS | NS | A"],
    ["an address below a cut is never an extra", "mail.lab MX", "NOERROR aa MX | NS | A"],
    ["another server's zone", "www.other A", "REFUSED  |  | "],
  ])("%s", async (_, question, expected) => {
    const reply = await ask(question);
    const sections = [reply.answers, reply.authorities, reply.additionals].map((list) =>
      list.map(({ type }) => typeName(type)).join(),
    );
    expect(`${rcodeName(reply.rcode)} ${reply.authoritative ? "aa " : ""}${sections.join(" | ")}`).toBe(expected);
  });

  test("the question's letter case is echoed", async () => {
    const reply = await ask("WwW.lAb A");
    expect([reply.questions[0].name, reply.answers[0].name].map(String)).toEqual(["WwW.lAb.", "WwW.lAb."]);
  });

  test("RFC 2308 §3: the negative TTL is the lesser of the SOA's TTL and its minimum", async () => {
    expect((await ask("nobody.lab A")).authorities[0].ttl).toBe(60);
  });
});

test("addresses that differ only in their ports are two records in the course's PDU, and one in RFC 1035", async () => {
  const zone = courseZone("lab.", "@ NS ns TTL\nns A 10.0.0.1:5301 TTL\nns A 10.0.0.1:5302 TTL");
  const lab = await simulate(labFiles({ SP: ["10.0.0.1", "lab. DB lab.db"] }, { "lab.db": zone }));
  const counts = async (protocol) => [
    (await lab.ask("SP ns.lab A", { protocol })).reply.answers.length,
    (await lab.ask("SP lab NS", { protocol })).reply.additionals.length,
  ];
  expect([await counts("text"), await counts("dns")]).toEqual([
    [2, 2],
    [1, 1],
  ]);
});

test("after an alias, TC is set where the SOA or the glue does not fit", () => {
  const long = ["a", "b", "c"].map((letter) => letter.repeat(60)).join(".");
  const glue = Array.from({ length: 40 }, (_, i) => `ns.kid A 10.0.0.${i}`).join("\n");
  const { zone } = masterFile(
    `$TTL 1\n@ SOA ${long.replaceAll("c", "p")} ${long.replaceAll("c", "q")} 1 1 1 1 1\n@ NS ns\nno CNAME ${long}\ndown CNAME x.kid\nkid NS ns.kid\n${glue}`,
    "z.",
  );
  for (const name of ["no.z", "down.z"]) {
    const asked = query(name, "A");
    const { sent } = encodeWire(responseTo(asked, respond(zone, asked.questions[0]), "dns"), 512);
    expect(sent, name).toMatchObject({ truncated: true, answers: { length: 1 } });
  }
});

test("a database's set has one TTL, the lowest", () => {
  const { records, codes } = database(courseZone("z.", "@ NS ns TTL\nw A 10.0.0.1 600\nw A 10.0.0.2 30"));
  expect([records.slice(1), codes]).toEqual([
    ["w.z. 30 IN A 10.0.0.1", "w.z. 30 IN A 10.0.0.2"],
    ["11 warning uneven-ttl"],
  ]);
});
