// A generated lab of 10,000 servers in one process, beside one a quarter of its size.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { openTerminal } from "../scripts/tmux";
import { generateLab } from "../src/lab/topology/generate";
import { alternate, type Bench, DNSLAB, median, megabytes, RUNS } from "./harness";

const [SMALL, LARGE] = [2500, 10_000];
const TOP_LEVEL = 10;
/** For each zone. The root and the reverse tree are four more zones, and there is one resolver. */
const SECONDARIES = 4;
const domainsFor = (servers: number): string[] =>
  Array.from({ length: servers / (1 + SECONDARIES) - TOP_LEVEL - 4 }, (_, i) => `d${i}.t${i % TOP_LEVEL}`);

export async function large(bench: Bench): Promise<void> {
  const dnslab = async (...args: string[]): Promise<string> => (await bench.run([...DNSLAB, ...args])).output;
  for (const size of [SMALL, LARGE]) {
    for (const [path, text] of generateLab("large", domainsFor(size), SECONDARIES).files)
      bench.write(`${size}/${path}`, text);
  }
  const running = async <T>(size: number, work: (ms: number) => Promise<T>): Promise<T> => {
    const { ms } = await bench.run([...DNSLAB, "up", "-d", "--single-process", String(size)]);
    return work(ms).finally(() => dnslab("down"));
  };
  const start = (size: number) => () =>
    running(size, async (ms) => {
      const reply = await dnslab("query", `www.${domainsFor(size).at(-1)}`, "--short");
      if (!reply.startsWith("10.")) throw new Error(`the lab does not resolve: ${reply}`);
      return ms;
    });
  const { small, big } = await alternate({ small: start(SMALL), big: start(LARGE) }, Math.min(RUNS, 3));
  bench.report({
    work: "a lab of 10,000 servers: start, for each server, beside one of 2,500",
    measured: `${Math.round(big)} ms; 2,500 take ${Math.round(small)} ms`,
    value: big / LARGE / (small / SMALL),
    unit: "times",
    atMost: 1.2,
  });

  await running(LARGE, async () => {
    const ms = await keyToScreen(bench);
    await bench.run(["sh", "-c", '"$@" > ps.json', "sh", ...DNSLAB, "ps", "--json"]);
    const { pid, servers } = JSON.parse(readFileSync(join(bench.folder, "ps.json"), "utf8"));
    const measured = `${servers.length} servers`;
    bench.report({ work: "its peak memory", measured, value: megabytes(pid), unit: "MB", atMost: 2000 });
    bench.report({ work: "its UI, from a key to the screen", measured: "in tmux, at 160x45", value: ms, unit: "ms" });
  });
}

/** Opens and closes the help, which redraws every pane. */
async function keyToScreen(bench: Bench): Promise<number> {
  const { tmux, keys, until } = await openTerminal(async (args) => (await bench.run(["tmux", ...args])).output, {
    folder: bench.folder,
    width: 160,
    height: 45,
    command: [...DNSLAB, "ui"],
  });
  try {
    await until("SP-ROOT");
    const times: number[] = [];
    for (let i = 0; i < 41; i++) {
      await keys("?");
      await until("Help");
      const began = performance.now();
      await keys("?");
      await until("SP-ROOT");
      times.push(performance.now() - began);
    }
    return median(times);
  } finally {
    await tmux("kill-server");
  }
}
