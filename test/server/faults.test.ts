import { expect, test } from "vitest";
import { labFiles, seconds, simulate } from "../support/simulate";
import { courseZone } from "../support/zones";

test("drop loses about its share, and the same questions each time", async () => {
  const lab = await simulate("course");
  async function losses() {
    await lab.api.addFault("STp", "drop 30%");
    const lost = [];
    for (let i = 0; i < 100; i++)
      if (!(await lab.api.ask({ words: ["STp", "xpto", "NS"], timeoutMs: 10 })).reply) lost.push(i);
    return lost;
  }
  const first = await losses();
  expect([first.length > 20 && first.length < 40, await losses()]).toEqual([true, first]);
});

test.each([
  ["delay 200ms", "STp xpto NS", { ms: 202 }],
  ["lame", "STp xpto NS", { header: ",2,0,0,0" }],
  ["truncate", "STp xpto NS", { header: ",4,0,0,0" }],
  ["no-glue", "STp www.xpto A", { header: "A,2,0,4,0" }],
  ["cut SR-ABCD-XPTO", "xpto NS", { hops: ["SR-ABCD-XPTO>STp", "SR-ABCD-XPTO>STs", "SR-ABCD-XPTO>SS-XPTO"] }],
])("%s shows, lasts through a restart, and can be cleared", async (fault, question, expected) => {
  const lab = await simulate("course");
  await lab.api.addFault("STp", fault);
  await lab.api.restart("STp");
  expect(await lab.ask(question)).toMatchObject(expected);
  await lab.api.clearFaults("STp");
  expect(await lab.ask(question)).not.toMatchObject(expected);
});

test("faults may stand in the topology, and a cut stops transfers too", async () => {
  const servers = {
    SP: ["10.0.0.2", "lab. DB lab.db\nlab. SS 10.0.0.3"],
    SS: ["10.0.0.3", "lab. SP 10.0.0.2", "faults: [cut SP]"],
  } as const;
  const lab = await simulate(labFiles(servers, { "lab.db": courseZone("lab.", "@ NS ns TTL") }));
  expect((await lab.api.status())[1]).toMatchObject({ faults: ["cut SP"], zones: [{ state: "waiting" }] });
  await lab.api.clearFaults();
  await lab.time.advance(seconds(6));
  expect((await lab.api.status())[1].zones[0].state).toBe("current");
});

test("a jump of the clock does not time out a question that is under way", async () => {
  const lab = await simulate("course");
  await lab.api.addFault("STp", "delay 500ms");
  const asking = lab.direct.ask({ words: ["dcba.otpx", "MX"] });
  await lab.time.advance(100);
  await lab.api.advance(seconds(3600));
  expect([(await lab.time.run(asking)).reply.bytes, await lab.log("SR-ABCD-XPTO", "TO")]).toEqual([
    expect.stringMatching(/^\d+,,0,3,3,6;/),
    [],
  ]);
});
