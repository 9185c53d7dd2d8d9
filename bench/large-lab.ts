// A generated lab of 1,000 servers in one process, beside one a quarter of its size.

import { openTerminal } from "../scripts/tmux";
import { generateLab } from "../src/lab/topology/generate";
import { alternate, type Bench, DNSLAB, median, megabytes } from "./harness";

const [SMALL, LARGE] = [250, 1000];
const TOP_LEVEL = 10;
/** The root's two, the reverse tree's three and the resolver. */
const FIXED = 6;
const domainsFor = (servers: number): string[] =>
  Array.from({ length: (servers - FIXED) / 2 - TOP_LEVEL }, (_, i) => `d${i}.t${i % TOP_LEVEL}`);

export async function large(bench: Bench): Promise<void> {
  const dnslab = async (...args: string[]): Promise<string> => (await bench.run([...DNSLAB, ...args])).output;
  for (const size of [SMALL, LARGE]) {
    for (const [path, text] of generateLab("large", domainsFor(size), 1).files) bench.write(`${size}/${path}`, text);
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
  const { small, big } = await alternate({ small: start(SMALL), big: start(LARGE) });
  bench.report({
    work: "a lab of 1,000 servers: start, for each server, beside one of 250",
    measured: `${Math.round(big)} ms; 250 take ${Math.round(small)} ms`,
    value: big / LARGE / (small / SMALL),
    unit: "times",
    atMost: 1.2,
  });

  await running(LARGE, async () => {
    const ms = await keyToScreen(bench);
    const { pid, servers } = JSON.parse(await dnslab("ps", "--json")) as { pid: number; servers: unknown[] };
    const measured = `${servers.length} servers`;
    bench.report({ work: "its peak memory", measured, value: megabytes(pid), unit: "MB", atMost: 1000 });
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
