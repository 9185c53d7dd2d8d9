import { describe, expect, test } from "vitest";
import { u16 } from "../../src/dns/bytes";
import { LIMITS } from "../../src/dns/limits";
import { encodeWire } from "../../src/formats/messages/wire-encode";
import { query } from "../support/client";
import { labFiles, seconds, simulate } from "../support/simulate";
import { courseZone } from "../support/zones";

const zone = (body: string, serial = 1) => courseZone("lab.", `@ NS ns TTL\nns A 10.0.0.2 TTL\n${body}`, serial);
const PRIMARY = "lab. DB lab.db\nlab. SS 10.0.0.3";

describe.each(["text", "dns"])("a secondary whose protocol is %s", (protocol) => {
  const pair = (config = PRIMARY) =>
    simulate(
      labFiles(
        { SP: ["10.0.0.2", config], SS: ["10.0.0.3", "lab. SP 10.0.0.2"] },
        { "lab.db": zone("old A 10.1.1.1 TTL") },
        `protocol: ${protocol}`,
      ),
    );
  const values = async (lab, name) => (await lab.ask(`SS ${name} A`, { protocol: "text" })).values;
  const state = async (lab) => (await lab.api.status())[1].zones[0].state;
  const header = async (lab) => (await lab.ask("SS lab. NS", { protocol: "text" })).header;

  test("serves the new data once the serial is raised, and deleted records are gone", async () => {
    const lab = await pair();
    expect(await values(lab, "old.lab")).toEqual(["old.lab. A 10.1.1.1 300"]);
    lab.write({ "lab.db": zone("new A 10.2.2.2 TTL", 2) });
    await lab.api.reload("SP");
    await lab.time.advance(seconds(1));
    // Only the standard protocol has NOTIFY.
    expect(await values(lab, "new.lab")).toHaveLength(protocol === "dns" ? 1 : 0);
    await lab.time.advance(seconds(100));
    expect(await values(lab, "new.lab")).toEqual(["new.lab. A 10.2.2.2 300"]);
    expect(await values(lab, "old.lab")).toEqual([]);
  });

  test("keeps its copy when the serial was not raised, and the reload warns of that", async () => {
    const lab = await pair();
    lab.write({ "lab.db": zone("new A 10.2.2.2 TTL") });
    expect(await lab.api.reload("SP")).toMatchObject([{ code: "serial-not-raised" }]);
    await lab.time.advance(seconds(101));
    expect(await values(lab, "old.lab")).toHaveLength(1);
    expect((await lab.log("SS", "EV")).at(-1)).toBe("EV 127.0.0.1 zone-current lab. serial=1");
  });

  test("compares serials round the circle (RFC 1982)", async () => {
    const lab = await pair();
    for (const [serial, expected] of [
      [2 ** 31, 2 ** 31],
      [4294967295, 4294967295],
      [5, 5],
      [4, 5],
    ]) {
      lab.write({ "lab.db": zone("", serial) });
      await lab.api.reload("SP");
      await lab.time.advance(seconds(101));
      expect((await lab.api.status())[1].zones[0].serial).toBe(expected);
    }
  });

  test("never serves an expired copy again, even when the primary returns with a lower serial", async () => {
    const lab = await pair();
    await lab.api.stop("SP");
    await lab.api.advance(seconds(1001));
    lab.write({ "lab.db": zone("new A 10.2.2.2 TTL", 0) });
    await lab.api.start("SP");
    await lab.time.advance(seconds(11));
    expect([await values(lab, "old.lab"), await values(lab, "new.lab")]).toEqual([[], ["new.lab. A 10.2.2.2 300"]]);
  });

  test("lets its copy expire while the primary has a lower serial, and says why", async () => {
    const lab = await pair();
    lab.write({ "lab.db": zone("new A 10.2.2.2 TTL", 0) });
    await lab.api.reload("SP");
    await lab.time.advance(seconds(101));
    expect([await state(lab), (await lab.log("SS", "EZ"))[0]]).toEqual([
      "stale",
      expect.stringContaining("raise the serial above 1"),
    ]);
    await lab.time.advance(seconds(900));
    expect(await values(lab, "new.lab")).toHaveLength(1);
  });

  test("keeps trying when the first transfer is denied", async () => {
    const lab = await pair("lab. DB lab.db");
    expect(await header(lab)).toBe(",2,0,0,0");
    expect((await lab.log("SS", "EZ"))[0]).toMatch(/SS lab\. .*(DENIED|REFUSED)/);
    expect((await lab.log("SP", "EZ"))[0]).toMatch(/there is no line "lab\. SS 10\.0\.0\.3"/);
    lab.write({ "SP.conf": PRIMARY });
    await lab.api.reload("SP");
    await lab.time.advance(seconds(6));
    expect(await header(lab)).toBe("A,0,1,1,1");
  });

  test("keeps trying when the primary starts later", async () => {
    const lab = await pair();
    await lab.api.stop("SP");
    await lab.api.restart("SS");
    await lab.time.advance(seconds(600));
    expect(await state(lab)).toBe("waiting");
    await lab.api.start("SP");
    await lab.time.advance(seconds(6));
    expect(await state(lab)).toBe("current");
  });

  test("goes stale, stops answering once its copy expires, and comes back with its primary", async () => {
    const lab = await pair();
    await lab.api.stop("SP");
    await lab.time.advance(seconds(999));
    expect([await state(lab), await header(lab)]).toEqual(["stale", "A,0,1,1,1"]);
    await lab.time.advance(seconds(2));
    expect([await state(lab), await header(lab)]).toEqual(["expired", ",2,0,0,0"]);
    expect((await lab.log("SS", "EV")).filter((line) => line.includes("zone-expired"))).toHaveLength(1);
    await lab.api.start("SP");
    await lab.time.advance(seconds(11));
    expect([await state(lab), await header(lab)]).toEqual(["current", "A,0,1,1,1"]);
  });

  test("after a jump of 30 days it still serves if its primary is up, and has expired if not", async () => {
    const lab = await pair();
    await lab.api.advance(seconds(30 * 86400));
    expect(await state(lab)).toBe("current");
    expect((await lab.log("SS")).join()).not.toContain("zone-expired");
    await lab.api.stop("SP");
    await lab.api.advance(seconds(30 * 86400));
    expect(await state(lab)).toBe("expired");
  });

  test("keeps its old copy whole when a transfer breaks, and tries again after SOARETRY", async () => {
    const lab = await pair();
    await lab.api.addFault("SP", `break-transfer ${protocol === "dns" ? 5 : 12}`);
    lab.write({ "lab.db": zone("a A 10.2.2.2 TTL\nb A 10.2.2.3 TTL", 2) });
    await lab.api.reload("SP");
    await lab.time.advance(seconds(101));
    expect((await lab.log("SS", "EZ"))[0]).toMatch(/expected entry 12|closed before the closing SOA/);
    expect([await values(lab, "old.lab"), await values(lab, "a.lab")]).toEqual([["old.lab. A 10.1.1.1 300"], []]);
    await lab.api.clearFaults();
    await lab.time.advance(seconds(11));
    expect(await values(lab, "b.lab")).toHaveLength(1);
  });

  test("checks every half SOAEXPIRE where that is sooner than SOAREFRESH", async () => {
    const lab = await pair();
    lab.write({ "lab.db": zone("", 2).replace("SOAEXPIRE 1000", "SOAEXPIRE 10") });
    await lab.api.stop("SS");
    await lab.api.restart("SP");
    await lab.api.start("SS");
    await lab.time.advance(seconds(61));
    expect((await lab.log("SS", "EV")).filter((line) => line.includes("zone-current"))).toHaveLength(12);
    expect(await state(lab)).toBe("current");
  });

  test("can be the primary of another secondary, and a primary of its own zone", async () => {
    const servers = {
      LAST: ["10.0.0.4", "lab. SP 10.0.0.3"],
      MIDDLE: ["10.0.0.3", "lab. SP 10.0.0.2\nlab. SS 10.0.0.4\nown. DB own.db"],
      SP: ["10.0.0.2", PRIMARY],
    } as const;
    const lab = await simulate(
      labFiles(servers, { "lab.db": zone(""), "own.db": courseZone("own.", "@ NS ns TTL") }, `protocol: ${protocol}`),
    );
    expect(await lab.api.status()).toMatchObject([{ zones: [{ serial: 1 }] }, { role: "SP+SS" }, { role: "SP" }]);
  });
});

describe("in RFC 1035", () => {
  const trio = (body = "") =>
    simulate(
      labFiles(
        {
          P1: ["10.0.0.1", "lab. DB one.db\nlab. SS 10.0.0.3\nlab. SS 127.0.0.1"],
          P2: ["10.0.0.2", "lab. DB two.db\nlab. SS 10.0.0.3"],
          SS: ["10.0.0.3", "lab. SP 10.0.0.1\nlab. SP 10.0.0.2"],
        },
        { "one.db": zone(body), "two.db": zone(body) },
        "protocol: dns",
      ),
    );
  const serial = async (lab) => (await lab.api.status())[2].zones[0].serial;

  test("the primary that sends NOTIFY is asked, and a primary sends one when it starts", async () => {
    const lab = await trio();
    await lab.api.stop("P2");
    lab.write({ "two.db": zone("", 2) });
    await lab.api.start("P2");
    await lab.time.advance(seconds(1));
    expect(await serial(lab)).toBe(2);
  });

  test("addresses that differ only in their ports are sent once", async () => {
    const lab = await trio("w A 10.1.1.1:53 TTL\nw A 10.1.1.1:54 TTL");
    expect(await lab.log("SS", "ZT")).toEqual([expect.stringContaining("entries=4")]);
  });

  test("a transfer to a slow reader outlasts the idle limit", async () => {
    const lab = await trio(Array.from({ length: 3000 }, (_, i) => `h${i} A 10.1.1.1 TTL`).join("\n"));
    const socket = await lab.sockets.connect(lab.lab.server("P1").entry.socket, { address: "127.0.0.1", port: 0 });
    const write = socket.other.write.bind(socket.other);
    socket.other.write = (bytes) => lab.lab.clock.sleep(1.5 * LIMITS.tcpIdleMs).then(() => write(bytes));
    const { bytes } = encodeWire(query("lab", "AXFR"));
    await socket.write(u16(bytes.length) + bytes);
    await lab.time.advance(10 * LIMITS.tcpIdleMs);
    expect((await lab.log("P1", "ZT")).at(-1)).toMatch(/^ZT 127\.0\.0\.1.* entries=3003 ms=\d{6}$/);
  });
});
