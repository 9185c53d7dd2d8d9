import { describe, expect, test } from "vitest";
import { formatValue } from "../../src/dns/record";
import { nextName, parseTxt, readTxt } from "../../src/mdns/service";
import { asks, link, types, unique } from "../support/link";
import { simulate } from "../support/simulate";
import { records } from "../support/zones";

const INSTANCE = "Printer\\032v1\\.2._ipp._tcp.local.";
const PTR = { questions: [asks("_ipp._tcp.local", "PTR")] };
const known = (ttl: number) => records(`_ipp._tcp.local. ${ttl} PTR ${INSTANCE}`);
const RIVAL = unique(`${INSTANCE} SRV 0 0 9 zzz.local.`);

async function published(options = {}) {
  const lan = await link();
  const publisher = await lan.publish(options);
  await lan.time.advance(5000);
  return { ...lan, publisher };
}

describe("RFC 6762", () => {
  test("§8.1, §8.3: three probes 250 ms apart, and then two announcements a second apart", async () => {
    const { heard } = await published();
    expect(heard[0].at).toBeLessThan(250);
    expect(heard.map(({ at, response }) => [at - heard[0].at, response])).toEqual([
      [0, false],
      [250, false],
      [500, false],
      [750, true],
      [1750, true],
    ]);
    expect([types(heard[0].questions), types(heard[0].authorities), types(heard[3].answers)]).toEqual([
      "ANY ANY",
      "SRV TXT A",
      "PTR SRV TXT PTR A PTR",
    ]);
  });

  test("§10.2: the cache-flush bit is on unique records, and never on shared ones", async () => {
    expect((await published()).heard[3].answers.map((record) => record.class)).toEqual([
      1, 0x8001, 0x8001, 1, 0x8001, 0x8001,
    ]);
  });

  test("§8.1: a host that finds its names taken renames itself, and the owner defends them", async () => {
    const lan = await published();
    const second = await lan.publish({ address: "10.0.0.2" });
    await lan.time.advance(5000);
    expect([lan.publisher, second].map(({ services, host, state }) => [services[0].instance, host, state])).toEqual([
      ["Printer v1.2", "box", "published"],
      ["Printer v1.2 (2)", "box-2", "published"],
    ]);
  });

  test("§8.2: of two that probe at once, the one whose records sort later keeps the name", async () => {
    const lan = await link();
    const both = [await lan.publish({ host: "aaa" }), await lan.publish({ host: "zzz", address: "10.0.0.2" })];
    await lan.time.advance(5000);
    expect(both.map(({ services }) => services[0].instance)).toEqual(["Printer v1.2 (2)", "Printer v1.2"]);
  });

  test("§8.2: the loser of a tie waits a second, and keeps the name if the winner has gone", async () => {
    const lan = await link();
    const publisher = await lan.publish();
    await lan.time.advance(250);
    const [first] = await lan.exchange(
      { questions: [asks(INSTANCE, "ANY")], authorities: [...RIVAL, ...records(`${INSTANCE} TXT zzzz`)] },
      3000,
    );
    expect([first.at, publisher.services[0].instance, publisher.state]).toEqual([1000, "Printer v1.2", "published"]);
  });

  test("§8.1: after fifteen conflicts in ten seconds, each attempt waits five", async () => {
    const lan = await link();
    await lan.publish();
    for (let answered = 0; lan.time.now() < 20_000; answered = lan.heard.length) {
      await lan.time.advance(10);
      for (const { questions } of lan.heard.slice(answered))
        lan.say({ response: true, answers: RIVAL.map((record) => ({ ...record, name: questions[0].name })) });
    }
    const gaps = lan.heard.slice(1).map(({ at }, i) => at - lan.heard[i].at);
    expect([Math.max(...gaps.slice(0, 14)) < 300, gaps[14] >= 5000]).toEqual([true, true]);
  });

  test("§9: a conflict after publishing means probing again, with the same name", async () => {
    const lan = await published();
    const [probe] = await lan.exchange({ response: true, answers: RIVAL }, 3000);
    expect([String(probe.questions[0].name), lan.publisher.state]).toEqual([INSTANCE, "published"]);
  });

  test("§6: a unique answer goes at once, a shared one after 20 to 120 ms, and none twice in a second", async () => {
    const lan = await published();
    expect(await lan.exchange({ questions: [asks("box.local", "A")] })).toMatchObject([
      { at: 0, how: "multicast", id: 0, authoritative: true, questions: [] },
    ]);
    const [shared] = await lan.exchange(PTR);
    expect(shared.at >= 20 && shared.at <= 120).toBe(true);
    expect([(await lan.exchange(PTR)).length, (await lan.exchange(PTR)).length]).toEqual([0, 1]);
  });

  test("§6: a probe is answered even within that second", async () => {
    const lan = await published();
    await lan.exchange({ questions: [asks(INSTANCE, "ANY")] }, 100);
    expect(await lan.exchange({ questions: [asks(INSTANCE, "ANY")], authorities: RIVAL })).toMatchObject([{ at: 150 }]);
  });

  test("§6.1: a type that is absent gets an NSEC record, and someone else's name gets nothing", async () => {
    const lan = await published();
    expect((await lan.exchange({ questions: [asks("box.local", "AAAA")] }))[0].answers.map(formatValue)).toEqual([
      "box.local. A",
    ]);
    expect(await lan.exchange({ questions: [asks("other.local", "A")] })).toEqual([]);
  });

  test("§6.3: several questions get one reply, with the reverse name and the list of types among them", async () => {
    const questions = [
      asks("1.0.0.10.in-addr.arpa", "PTR"),
      asks("_services._dns-sd._udp.local", "PTR"),
      asks(INSTANCE, "TXT"),
    ];
    expect((await (await published()).exchange({ questions })).map(({ answers }) => answers.map(formatValue))).toEqual([
      ["box.local.", "_ipp._tcp.local.", '"a=1"'],
    ]);
  });

  test("§7.1: a known answer with at least half its TTL left is not sent", async () => {
    const lan = await published();
    expect([
      (await lan.exchange({ ...PTR, answers: known(2250) })).length,
      (await lan.exchange({ ...PTR, answers: known(2249) })).length,
    ]).toEqual([0, 1]);
  });

  test("§7.2: after TC it waits 400 to 500 ms for more known answers", async () => {
    const lan = await published();
    expect(await lan.exchange({ ...PTR, truncated: true }, 300)).toEqual([]);
    expect(await lan.exchange({ answers: known(4500) }, 2000)).toEqual([]);
    const [{ at }] = await lan.exchange({ ...PTR, truncated: true });
    expect(at >= 400 && at <= 500).toBe(true);
  });

  test("§7.4: an answer that another host has just given is not repeated", async () => {
    const lan = await published();
    await lan.exchange(PTR, 5);
    expect(await lan.exchange({ response: true, answers: known(4500) })).toEqual([]);
  });

  test("§5.4: the unicast bit is honoured only within a quarter of the TTL of the last multicast", async () => {
    const lan = await published();
    const how = async () =>
      (await lan.exchange({ questions: [asks("box.local", "A", true)] }, 30_000)).map((reply) => reply.how);
    expect([await how(), await how()]).toEqual([["unicast"], ["multicast"]]);
  });

  test("§6.7: a one-shot question gets its id and question back, short TTLs and no flush bit", async () => {
    const asked = { id: 77, questions: [asks(INSTANCE, "SRV")] };
    expect(await (await published()).exchange(asked, 100, 4000)).toMatchObject([
      { ...asked, how: "unicast", answers: [{ ttl: 10, class: 1 }] },
    ]);
  });

  test("§6, §18.3, §18.11: a reply from another port, with another opcode or with an error code is ignored", async () => {
    const lan = await published();
    for (const [parts, port] of [
      [{}, 4000],
      [{ opcode: 5 }, 5353],
      [{ rcode: 3 }, 5353],
    ] as const)
      expect(await lan.exchange({ response: true, answers: RIVAL, ...parts }, 1000, port)).toEqual([]);
  });

  test("§10.1: it says goodbye with a TTL of 0", async () => {
    const lan = await published();
    await lan.publisher.close();
    await lan.time.advance(1);
    expect(lan.heard.at(-1).answers.map(({ ttl }) => ttl)).toEqual([0, 0, 0, 0, 0]);
  });

  test("§6.6: a goodbye for a record that is also its own is answered within the second", async () => {
    expect(
      await (await published()).exchange({ response: true, answers: unique("box.local. 0 A 10.0.0.1") }, 999),
    ).toMatchObject([{ answers: [{ ttl: 120 }] }]);
  });

  test("§6.6: where one such record goes out as an answer meanwhile, the others are still rescued", async () => {
    const lan = await published();
    const reverse = "1.0.0.10.in-addr.arpa.";
    await lan.exchange({ questions: [asks(reverse, "PTR")] }, 100);
    lan.say({ response: true, answers: unique(`box.local. 0 A 10.0.0.1\n${reverse} 0 PTR box.local.`) });
    const sent = await lan.exchange({ questions: [asks("box.local", "A")] }, 999);
    expect(sent.map(({ answers }) => types(answers))).toEqual(["A", "PTR"]);
  });
});

describe("RFC 6763", () => {
  test("§12: the answer to a PTR question brings the SRV, the TXT and the address", async () => {
    expect(types((await (await published()).exchange(PTR))[0].additionals)).toBe("SRV TXT A NSEC");
  });

  test("§6.4: keys are ASCII, unique in any letter case, and may have no value or an empty one", () => {
    expect(readTxt([...parseTxt(["a=b=c", "flag", "empty=", "name=José"]), "A=second", "=no key"])).toEqual({
      a: "b=c",
      flag: true,
      empty: "",
      name: "José",
    });
    for (const words of [["=x"], ["é=1"], ["a=1", "A=2"], [`a=${"x".repeat(254)}`]])
      expect(() => parseTxt(words)).toThrow();
  });

  test("appendix D: a new name counts up, and still fits in a label", () => {
    expect([nextName("Name (9)", false), nextName("é".repeat(31), false)]).toEqual([
      "Name (10)",
      `${"é".repeat(29)} (2)`,
    ]);
  });
});

test("a value that is read on demand is read when it is asked for, and only then", async () => {
  let readings = 0;
  const lan = await published({ read: async () => [`value=${++readings}`] });
  await lan.exchange({ questions: [asks("box.local", "A")] });
  expect((await lan.exchange({ questions: [asks(INSTANCE, "TXT")] }))[0].answers.map(formatValue)).toEqual([
    '"value=1"',
  ]);
});

test("in the lan lab, the probes, the conflict, the announcements and a goodbye are in the log", async () => {
  const lab = await simulate("lan");
  await lab.time.advance(6000);
  await lab.api.stop("PRINTER-A");
  await lab.time.advance(1100);
  const codes = (await lab.log("PRINTER-A", "EV"))
    .map((line) => line.split(" ")[2])
    .filter((code) => code !== "mdns-question");
  expect([...new Set(codes)]).toEqual(["mdns-probe", "mdns-conflict", "mdns-announce", "mdns-goodbye"]);
  expect((await lab.log("LAPTOP", "EV")).filter((line) => line.includes("(2)"))).toEqual([
    'EV 127.0.0.1 mdns-found "Printer (2)" _ipp._tcp printer-a.local:631 10.0.5.10 "paper=A4" "colour"',
    'EV 127.0.0.1 mdns-lost "Printer (2)" _ipp._tcp',
  ]);
});
