// SIGKILL at each step of a transfer, on either side. A relay between the two counts the lines and picks the moment.

import { connect, createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { formatValue } from "../../src/dns/record";
import { askSocket, query } from "../support/client";
import { workspace } from "../support/command";

const database = (serial: number) => `@ SOASERIAL ${serial} 5\nw TXT a${serial} 5\nw TXT b${serial} 5\n`;
const STEPS = [
  "lab.",
  "2",
  "ok",
  "3",
  "3",
  "1,@ SOASERIAL 2 5",
  "1",
  "2,w TXT a2 5",
  "2",
  "3,w TXT b2 5",
  "3",
  "ZTDONE",
];
const served = async (port: number) =>
  (await askSocket("127.0.0.1", port, query("w.lab", "TXT"))).answers.map(formatValue).join(" ");

/** Passes lines on until `trap.line` is the next, which is lost as `trap.spring` is called. */
async function relay() {
  const trap = { line: -1, seen: [], spring: async () => {} };
  const server = createServer((near) => {
    const far = connect(5391, "127.0.0.1");
    trap.seen = [];
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      from.on("error", () => {}).on("close", () => to.end());
      from.on("data", (line) =>
        trap.seen.push(String(line).trim()) - 1 === trap.line ? trap.spring() : to.write(line),
      );
    }
  });
  await new Promise<void>((resolve) => server.listen(5393, "127.0.0.1", resolve));
  onTestFinished(() => void server.close());
  return trap;
}

async function pair() {
  const space = workspace({
    "p.conf": "lab. DB lab.db\nlab. SS 127.0.0.1",
    "s.conf": "lab. SP 127.0.0.1:5393",
    "lab.db": database(1),
  });
  return {
    space,
    trap: await relay(),
    primary: () => space.server("p.conf --listen 127.0.0.1:5391"),
    secondary: () => space.server("s.conf --listen 127.0.0.1:5392"),
  };
}

test("whenever the primary dies, the secondary keeps its old copy whole, and gets the new one afterwards", async () => {
  const { space, trap, primary, secondary } = await pair();
  const first = await primary();
  const copy = await secondary();
  await copy.printed(/ ZT /);
  await first.stop();
  space.write({ "lab.db": database(2) });
  for (const line of STEPS.keys()) {
    const victim = await primary();
    Object.assign(trap, { line, spring: () => victim.stop("SIGKILL") });
    copy.child.kill("SIGHUP");
    await expect.poll(() => copy.stdout.match(/ EZ /g)?.length, { interval: 10 }).toBe(line + 1);
    expect([trap.seen, await served(5392)]).toEqual([STEPS.slice(0, line + 1), '"a1" "b1"']);
  }
  trap.line = -1;
  await primary();
  copy.child.kill("SIGHUP");
  await expect.poll(() => served(5392)).toBe('"a2" "b2"');
});

test("whenever the secondary dies, the primary goes on answering and transferring", async () => {
  const { space, trap, primary, secondary } = await pair();
  space.write({ "lab.db": database(2) });
  await primary();
  for (const line of STEPS.keys()) {
    const victim = space.start("server s.conf --listen 127.0.0.1:5392");
    Object.assign(trap, { line, spring: () => victim.stop("SIGKILL") });
    expect([await victim.exited, trap.seen, await served(5391)]).toEqual([
      "SIGKILL",
      STEPS.slice(0, line + 1),
      '"a2" "b2"',
    ]);
  }
  trap.line = -1;
  await secondary();
  await expect.poll(() => served(5392)).toBe('"a2" "b2"');
});
