import { describe, expect, test } from "vitest";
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
