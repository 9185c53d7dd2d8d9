import { describe, expect, test } from "vitest";
import { Rcode } from "../../src/dns/message";
import { responseOf } from "../../src/lab/client";
import { header, labFiles, seconds, simulate } from "../support/simulate";
import { courseZone } from "../support/zones";

const SR = "SR-ABCD-XPTO";
const asked = (hops: string[]) => hops.map((hop) => hop.split(">")[1]);

describe("in the course lab", () => {
  test("the cache gives the same three lists as the network did, with TTLs counting down", async () => {
    const lab = await simulate("course");
    const first = await lab.ask("dcba.otpx MX");
    await lab.api.advance(seconds(400));
    const second = await lab.ask("dcba.otpx MX");
    const lists = ({ answers, authorities, additionals }, ttl) =>
      [answers, authorities, additionals].map((list) => list.map((record) => ({ ...record, ttl: ttl ?? record.ttl })));
    expect([second.hops, lists(second.reply, undefined)]).toEqual([[], lists(first.reply, 86000)]);
    await lab.api.advance(seconds(86000));
    expect((await lab.ask("dcba.otpx MX")).hops).toHaveLength(3);
  });

  test("a cached NS set or delegation helps to find a name, and never stands in for it", async () => {
    const lab = await simulate("course");
    expect(asked((await lab.ask("dcba.otpx NS")).hops)).toEqual(["STp", "SS-OTPX", "SSA-DCBA-OTPX"]);
    expect(await lab.ask("www.dcba.otpx A")).toMatchObject({
      values: ["www.dcba.otpx. A 200.0.2.4 86400"],
      hops: [`${SR}>SSA-DCBA-OTPX`],
    });
    expect((await lab.ask("dosp.dcba.otpx A")).hops).toHaveLength(1);
  });

  test.each([
    ["nobody.dcba.otpx A", ",2,0,3,3"],
    ["www.dcba.otpx MX", ",1,0,3,3"],
  ])("the no to %s is cached for 60 seconds", async (question, expected) => {
    const lab = await simulate("course");
    expect((await lab.ask(question)).header).toBe(expected);
    await lab.api.advance(seconds(59));
    expect(await lab.ask(question)).toMatchObject({ header: expected, hops: [] });
    await lab.api.advance(seconds(1));
    expect((await lab.ask(question)).hops).toHaveLength(1);
  });

  test("when the first name server is down the next answers, and the silent one is passed over for a while", async () => {
    const lab = await simulate("course");
    await lab.api.stop("SSA-DCBA-OTPX");
    expect(asked((await lab.ask("dcba.otpx MX")).hops).slice(2)).toEqual(["SSA-DCBA-OTPX", "SSB-DCBA-OTPX"]);
    expect(await lab.log(SR, "TO")).toEqual([
      expect.stringMatching(/^TO 10\.0\.9\.11:5300 reply to \d+ \(dcba\.otpx\. MX\) for 1000 ms$/),
    ]);
    expect(asked((await lab.ask("www.dcba.otpx A")).hops)).toEqual(["SSB-DCBA-OTPX"]);
    await lab.api.start("SSA-DCBA-OTPX");
    await lab.api.advance(seconds(31));
    expect(asked((await lab.ask("mail1.dcba.otpx A")).hops)).toEqual(["SSA-DCBA-OTPX"]);
  });

  test.each([false, true])(
    "when all of a zone's servers are down it is code 4, never no such name (R: %s)",
    async (recursive) => {
      const lab = await simulate("course");
      for (const server of ["SP", "SSA", "SSB"]) await lab.api.stop(`${server}-DCBA-OTPX`);
      expect((await lab.ask("www.dcba.otpx A", { recursive })).header).toBe(`${recursive ? "R" : ""},4,0,0,0`);
      await lab.api.start("SP-DCBA-OTPX");
      expect((await lab.ask("www.dcba.otpx A", { recursive })).values).toHaveLength(1);
    },
  );

  test("in a recursive chain a dead server is passed over by its own parent, and nobody above times out", async () => {
    const lab = await simulate("course");
    for (const server of ["SS-OTPX", "SSA-DCBA-OTPX", "SSB-DCBA-OTPX"]) await lab.api.stop(server);
    expect(await lab.ask("dcba.otpx MX", { recursive: true })).toMatchObject({
      header: "R,0,3,3,6",
      hops: [
        `${SR}>STp`,
        "STp>SS-OTPX",
        "STp>SP-OTPX",
        "SP-OTPX>SSA-DCBA-OTPX",
        "SP-OTPX>SSB-DCBA-OTPX",
        "SP-OTPX>SP-DCBA-OTPX",
      ],
    });
    expect(await lab.log(SR, "TO")).toEqual([]);
  });

  test("a relayed no is final, and RD in RFC 1035 starts no chain", async () => {
    const lab = await simulate("course");
    expect(await lab.ask("nobody.dcba.otpx A", { recursive: true })).toMatchObject({
      header: "R,2,0,3,3",
      hops: { length: 3 },
    });
    expect(await lab.ask("STp www.dcba.otpx A", { protocol: "dns" })).toMatchObject({ values: [], hops: [] });
  });

  test("DD servers are asked in order, with or without R, and the root is the fall-back", async () => {
    const lab = await simulate("course");
    expect(asked((await lab.ask("www.abcd.xpto A", { recursive: true })).hops)).toEqual(["SP-ABCD-XPTO"]);
    for (const server of ["SP", "SSA", "SSB"]) await lab.api.addFault(`${server}-ABCD-XPTO`, "lame");
    expect(asked((await lab.ask("abcd.xpto MX")).hops)).toEqual([
      "SP-ABCD-XPTO",
      "SSA-ABCD-XPTO",
      "SSB-ABCD-XPTO",
      "STp",
      "SS-XPTO",
    ]);
  });

  test("identical lookups share their work, and others run beside them", async () => {
    const lab = await simulate("course");
    await lab.api.addFault("SSA-DCBA-OTPX", "delay 900ms");
    const questions = [...Array(20).fill("www.dcba.otpx"), "www.abcd.xpto"].map((name) =>
      lab.direct.ask({ words: [name] }),
    );
    const results = await lab.time.run(Promise.all(questions));
    expect(new Set(results.map((result) => header(responseOf(result))))).toEqual(new Set([",0,1,3,3"]));
    expect(await lab.log(SR, "QE")).toHaveLength(4);
    expect(results.at(-1).ms).toBeLessThan(100);
  });

  test("without RD, an RFC 1035 client gets only what is cached", async () => {
    const lab = await simulate("course");
    const ask = async (recursive) => (await lab.ask("www.dcba.otpx A", { protocol: "dns", recursive })).reply.rcode;
    expect([await ask(false), await ask(true), await ask(false)]).toEqual([
      Rcode.REFUSED,
      Rcode.NOERROR,
      Rcode.NOERROR,
    ]);
  });
});

/** A root, and the zones one. and two., each asked in the protocol given. */
function hierarchy(
  [root, one, two]: string[],
  { inRoot = "", inOne = "", inTwo = "", resolver = "root ST roots" } = {},
) {
  const servers = {
    ROOT: ["10.0.0.2", ". DB root.db", `protocol: ${root}`],
    ONE: ["10.0.1.1", "one. DB one.db", `protocol: ${one}`],
    TWO: ["10.0.2.1", "two. DB two.db", `protocol: ${two}`],
    SR: ["10.0.9.9", resolver],
  } as const;
  return simulate(
    labFiles(servers, {
      roots: "10.0.0.2",
      "root.db": courseZone(
        ".",
        `@ NS ns TTL\nns A 10.0.0.2 TTL\n${inRoot || "one NS ns.one TTL\nns.one A 10.0.1.1 TTL\ntwo NS for-two.one TTL"}`,
      ),
      "one.db": courseZone("one.", `@ NS ns TTL\nns A 10.0.1.1 TTL\nfor-two A 10.0.2.1 TTL\n${inOne}`),
      "two.db": courseZone("two.", `@ NS for-two.one. TTL\nwww A 10.2.2.2 TTL\n${inTwo}`),
    }),
  );
}

describe.each([
  [["text", "text", "text"]],
  [["dns", "dns", "dns"]],
  [["text", "dns", "binary"]],
  [["dns", "binary", "text"]],
])("across servers that speak %j", (protocols) => {
  test.each([false, true])("an alias leads into a zone whose server has no glue (R: %s)", async (recursive) => {
    const lab = await hierarchy(protocols, { inOne: "w CNAME www.two. TTL" });
    expect((await lab.ask("w.one A", { recursive })).values).toEqual([
      "w.one. CNAME www.two. 300",
      "www.two. A 10.2.2.2 300",
    ]);
  });

  test("the alias is kept when its target has no such type, or does not exist", async () => {
    const lab = await hierarchy(protocols, {
      inOne: "w CNAME www.two. TTL\nx CNAME nobody.two. TTL\ny CNAME nobody TTL",
    });
    for (const [question, rcode] of [
      ["w.one MX", Rcode.NOERROR],
      ["x.one A", Rcode.NXDOMAIN],
      ["y.one A", Rcode.NXDOMAIN],
    ] as const) {
      for (const _ of ["network", "cache"])
        expect((await lab.ask(question, { protocol: "dns" })).reply).toMatchObject({ rcode, answers: { length: 1 } });
    }
  });

  test("a loop of aliases across zones fails", async () => {
    const lab = await hierarchy(protocols, {
      inOne: "a CNAME b.two. TTL\nself CNAME self TTL",
      inTwo: "b CNAME a.one. TTL",
    });
    for (const name of ["a.one", "a.one", "self.one"]) expect((await lab.ask(name)).header).toBe(",4,0,0,0");
  });

  test.each([
    [16, "0"],
    [17, "4"],
    [30, "4"],
  ])("%i aliases in a row give code %s, from the network and from the cache", async (count, code) => {
    const aliases = Array.from({ length: count }, (_, i) => `a${i} CNAME a${i + 1} TTL`);
    const lab = await hierarchy(protocols, { inOne: [...aliases, `a${count} A 10.9.9.9 TTL`].join("\n") });
    for (const _ of ["network", "cache"]) {
      expect((await lab.ask("a0.one")).header.split(",")[1]).toBe(code);
      await lab.time.advance(6000);
    }
  });

  test("two zones whose servers are in each other fail within the budget", async () => {
    const lab = await hierarchy(protocols, {
      inRoot: "one NS a.two TTL\none NS b.two TTL\ntwo NS a.one TTL\ntwo NS b.one TTL",
    });
    const { header: got, hops } = await lab.ask("www.two A");
    expect([got, hops.length]).toEqual([",4,0,0,0", 2]);
  });

  test("a lame server, and one outside the topology, are passed over", async () => {
    const inRoot = ["8.8.8.8", "10.0.1.1", "10.0.0.2", "10.0.2.1"]
      .map((address, i) => `two NS n${i}.two TTL ${i}\nn${i}.two A ${address} TTL`)
      .join("\n");
    const lab = await hierarchy(protocols, { inRoot });
    const destinations = new Set();
    lab.sockets.latency = (_, to) => destinations.add(to.address.split(".")[0]).size;
    expect(await lab.ask("www.two A")).toMatchObject({
      values: ["www.two. A 10.2.2.2 300"],
      hops: ["SR>ROOT", "SR>ONE", "SR>ROOT", "SR>TWO"],
    });
    expect(destinations).toEqual(new Set(["127"]));
    expect((await lab.log("SR", "EV")).join()).toContain(
      "8.8.8.8:5300 is not in the lab's topology, so nothing is sent to it",
    );
  });

  test("the SOA's parts, DS and DNAME are found whatever the servers speak", async () => {
    const lab = await hierarchy(protocols, {
      inRoot: "one NS ns.one TTL\nns.one A 10.0.1.1 TTL\none DS 1 13 2 AB TTL",
      inOne: "d DNAME one. TTL",
    });
    expect((await lab.ask("one SOASERIAL")).values).toEqual(["one. SOASERIAL 1 300"]);
    expect((await lab.ask("one DS")).values).toEqual(["one. DS 1 13 2 AB 300"]);
    expect((await lab.ask("ns.d.one A")).values).toEqual([
      "d.one. DNAME one. 300",
      "ns.d.one. CNAME ns.one. 300",
      "ns.one. A 10.0.1.1 300",
    ]);
  });

  test("a delegation that was removed runs out, however often the old server names itself", async () => {
    const lab = await hierarchy(protocols, { inOne: "* A 10.1.1.1 1" });
    await lab.ask("a.one A");
    lab.write({ "root.db": courseZone(".", "@ NS ns TTL", 2) });
    await lab.api.reload("ROOT");
    await lab.api.advance(seconds(200));
    expect((await lab.ask("one NS")).values).toHaveLength(1);
    await lab.api.advance(seconds(101));
    expect((await lab.ask("b.one A")).reply.rcode).toBe(Rcode.NXDOMAIN);
  });
});

describe("where lookups start", () => {
  const TEXT = ["text", "text", "text"];

  test("with a private root list whose servers are down, no other root is ever tried", async () => {
    const lab = await hierarchy(TEXT);
    await lab.api.stop("ROOT");
    expect(await lab.ask("www.two A")).toMatchObject({ header: ",4,0,0,0", hops: ["SR>ROOT", "SR>ROOT", "SR>ROOT"] });
  });

  test("a DD line that names the parent's server does not turn its referral into no such name", async () => {
    const lab = await hierarchy(TEXT, { resolver: "root ST roots\none. DD 10.0.0.2" });
    expect((await lab.ask("ns.one A")).values).toEqual(["ns.one. A 10.0.1.1 300"]);
  });

  test("an address with a port leads to the server on that port", async () => {
    const servers = {
      ROOT: ["127.0.0.1:5301", ". DB root.db"],
      ONE: ["127.0.0.1:5302", "one. DB one.db"],
      SR: ["127.0.0.1:5303", "root ST roots"],
    } as const;
    const zones = {
      "root.db": courseZone(".", "one NS ns.one TTL\nns.one A localhost:5302 TTL"),
      "one.db": courseZone("one.", "w A 10.1.1.1 TTL"),
    };
    const lab = await simulate(labFiles(servers, { ...zones, roots: "localhost:5301" }));
    expect(await lab.ask("w.one A")).toMatchObject({ values: ["w.one. A 10.1.1.1 300"], hops: ["SR>ROOT", "SR>ONE"] });
  });

  test("hints are primed once (RFC 9609), and the negative TTL comes from the SOA (RFC 2308 §5)", async () => {
    const lab = await simulate("internet");
    expect((await lab.ask("nobody.example.com A")).trace.hops.map(({ event }) => event.question)).toEqual([
      ". NS",
      ...Array(3).fill("nobody.example.com. A"),
    ]);
    await lab.api.advance(seconds(100));
    expect(await lab.ask("nobody.example.com TXT")).toMatchObject({
      hops: [],
      reply: { rcode: Rcode.NXDOMAIN, authorities: [{ ttl: 200 }] },
    });
    expect((await lab.ask("org NS")).hops).toHaveLength(2);
  });

  test("a truncated reply is asked for again over TCP", async () => {
    const lab = await simulate("internet");
    await lab.api.addFault("NS1-EXAMPLE", "truncate");
    const { values, trace } = await lab.ask("example.com A");
    expect([values, trace.hops.slice(-2).map(({ event }) => event.transport)]).toEqual([
      ["example.com. A 192.0.2.10 3600"],
      ["udp", "tcp"],
    ]);
  });
});
