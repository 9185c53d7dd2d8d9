import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { LIMITS } from "../../../src/dns/limits";
import { formatLogLine } from "../../../src/formats/logs/log-line";
import { readLogFolder } from "../../../src/lab/trace/log-folder";
import { nodeFiles } from "../../../src/node/files";
import { Backlog } from "../../../src/node/logs/backlog";
import { LogFile } from "../../../src/node/logs/log-file";
import { systemError } from "../../../src/runtime/system-error";
import { scratch } from "../../support/files";
import { labFiles, seconds, simulate } from "../../support/simulate";
import { courseZone } from "../../support/zones";

test("each event goes to exactly one file, inside the server's own folder, and all twelve types are written", async () => {
  const logs = scratch();
  const servers = {
    SP: ["10.0.0.2", "lab. DB lab.db\nlab. SS 10.0.0.3\nlab. LG ../../../escape/lab.log\nall LG /var/log/rest.log"],
    SS: ["10.0.0.3", "lab. SP 10.0.0.2"],
    SR: ["10.0.0.4", "lab. DD 10.0.0.2\nlab. DD 10.0.0.3"],
  } as const;
  const lab = await simulate(labFiles(servers, { "lab.db": courseZone("lab.", "@ NS ns TTL") }), { logs });
  await lab.ask("SP lab NS");
  await lab.ask("SP other A");
  await lab.send("SP", "junk");
  lab.write({ "lab.db": courseZone("lab.", "@ NS ns TTL\nw A 10.1.1 TTL") });
  await lab.api.reload("SP");
  await lab.direct.stop("SP");
  await lab.ask("lab NS");
  await lab.time.advance(seconds(100));
  await lab.lab.stop("done");

  expect(readdirSync(logs, { recursive: true }).sort()).toEqual([
    "SP",
    "SP/lab.log",
    "SP/rest.log",
    "SR",
    "SR/SR.log",
    "SS",
    "SS/SS.log",
  ]);
  const types = (file: string) =>
    readFileSync(join(logs, file), "utf8")
      .trim()
      .split("\n")
      .map((line) => line.split(" ")[2])
      .join(" ");
  expect(types("SP/lab.log")).toBe("EV EV ZT QR RP");
  expect(types("SP/rest.log")).toBe("EV ST QR RP ER RP EV FL EV SP");
  expect(new Set(readLogFolder(nodeFiles, logs).entries.map(({ type }) => type)).size).toBe(12);
});

test("a file is rotated by size with no line lost, and the oldest files go", async () => {
  const folder = scratch();
  const file = new LogFile(join(folder, "all.log"), 100);
  const line = (i: number) => `01/01/2030 00:00:00 EV 127.0.0.1 ${String(i).padStart(10, "0")}\n`;
  for (let i = 0; i < 30; i++) await file.write(Buffer.from(line(i)));
  expect(readLogFolder(nodeFiles, folder).entries.map(({ data }) => Number(data))).toEqual([...Array(30).keys()]);
  for (let i = 0; i < 2 * LIMITS.logFilesKept; i++) await file.write(Buffer.from(line(i)));
  await file.close();
  expect([readdirSync(folder).length, existsSync(join(folder, "all.1.log"))]).toEqual([LIMITS.logFilesKept + 1, false]);
});

test.each([
  ["stalled", "they came faster than they could be written"],
  ["full", "the disk is full"],
])("100,000 lines into a %s disk keep memory bounded, and one line counts what was dropped", async (state, cause) => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  let mend = () => {};
  const mended = new Promise<void>((resolve) => {
    mend = resolve;
  });
  let broken = true;
  const batches = [];
  const backlog = new Backlog(
    async (text) => {
      if (broken && state === "full") throw systemError("ENOSPC");
      await mended;
      batches.push(text);
    },
    (dropped, why) => `FL ${dropped} ${why}`,
  );
  for (let i = 0; i < 100_000; i++) {
    backlog.add("x".repeat(200));
    if (i % 1000 === 0) await vi.advanceTimersByTimeAsync(30);
  }
  broken = false;
  mend();
  expect(await backlog.close()).toBe(0);
  expect(batches.join("").length).toBeLessThan(LIMITS.logBacklogBytes + 1000);
  const written = batches.join("").trimEnd().split("\n");
  expect(written.filter((line) => line.startsWith("FL"))).toEqual([`FL ${100_000 - (written.length - 1)} ${cause}`]);
});

test("no field of an entry can forge a line or steer the terminal", () => {
  const line = formatLogLine({ at: 0, type: "EV", address: "a\x1b[2J", data: "b\nc" });
  expect(line).toMatch(/ EV a\\027\[2J b\\010c$/);
});
