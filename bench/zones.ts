// Large zones: loading them, and transferring and reloading one while it is being asked.

import { readFileSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import type { Message } from "../src/dns/message";
import { host, ORIGIN, server, writeZone } from "./data";
import { alternate, type Bench, firstAnswer, type Job, LOAD_CORE, megabytes, PORT } from "./harness";
import { nsd } from "./peers";

const hasAnswer = (reply: Message): boolean => reply.answers.length > 0;

export async function zones(bench: Bench): Promise<void> {
  const [small, large] = [writeZone(bench, 100_000), writeZone(bench, 1_000_000)];
  const primary = (zone: string): string[] => server(bench, "primary", `${ORIGIN} DB ${zone}\n${ORIGIN} SS 127.0.0.1`);
  let memory = 0;
  const load = (command: () => string[], last: number) => async (): Promise<number> => {
    const job = bench.start(command());
    const ms = await firstAnswer(job, host(last), hasAnswer);
    memory = Math.max(memory, megabytes(job.pid));
    await job.stop();
    return ms;
  };
  const ms = await alternate({
    nsd: load(() => nsd(bench, ORIGIN, small), 99_999),
    small: load(() => primary(small), 99_999),
    large: load(() => primary(large), 999_999),
  });
  bench.report({
    work: "loading 100,000 records, beside NSD",
    measured: `${Math.round(ms.small)} ms; NSD ${Math.round(ms.nsd)} ms`,
    value: ms.small / ms.nsd,
    unit: "times",
    atMost: 3,
  });
  bench.report({
    work: "loading 1,000,000, beside 100,000",
    measured: `${Math.round(ms.large)} ms`,
    value: ms.large / ms.small,
    unit: "times",
    atMost: 12,
  });
  bench.report({
    work: "memory for 1,000,000 records",
    measured: "peak resident",
    value: memory,
    unit: "MB",
    atMost: 600,
  });

  const source = bench.start(primary(large));
  await firstAnswer(source, host(1), hasAnswer);
  const copy = bench.start(
    server(bench, "secondary", `${ORIGIN} SP 127.0.0.1:${PORT}`, ["--no-query-log"], PORT + 1),
    LOAD_CORE,
  );
  await firstAnswer(copy, host(1), () => true, PORT + 1);
  let done = false;
  const longestWait = async (job: Job, port: number): Promise<number> => {
    let longest = 0;
    while (!done) {
      longest = Math.max(longest, await firstAnswer({ ...job, began: performance.now() }, host(1), () => true, port));
      await sleep(10);
    }
    return longest;
  };
  const waits = Promise.all([longestWait(source, PORT), longestWait(copy, PORT + 1)]);
  const total = await firstAnswer(copy, host(999_999), hasAnswer, PORT + 1).finally(() => {
    done = true;
  });
  const measured = `${(total / 1000).toFixed(1)} s; the secondary peaks at ${Math.round(megabytes(copy.pid))} MB`;
  bench.report({
    work: "AXFR of 1,000,000: the longest that either side kept a question waiting",
    measured,
    value: Math.max(...(await waits)),
    unit: "ms",
  });
  await copy.stop();

  done = false;
  writeFileSync(large, `${readFileSync(large, "utf8").replace(" 1 3600 ", " 2 3600 ")}new.${ORIGIN} A 10.0.0.1\n`);
  const waited = longestWait(source, PORT);
  source.child.kill("SIGHUP");
  const reloaded = await firstAnswer({ ...source, began: performance.now() }, `new.${ORIGIN}`, hasAnswer);
  // It goes on to compare the two versions, for IXFR.
  await sleep(3000);
  done = true;
  bench.report({
    work: "a reload of 1,000,000: the longest that a question waited",
    measured: `${(reloaded / 1000).toFixed(1)} s; it peaks at ${Math.round(megabytes(source.pid))} MB`,
    value: await waited,
    unit: "ms",
    atMost: 250,
  });
}
