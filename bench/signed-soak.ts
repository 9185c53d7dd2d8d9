// The lab `signed` under a steady load of new names, with the page open on it, a rollover step and a jump of the clock each round.

import { readdirSync } from "node:fs";
import { launchChromium } from "../scripts/chromium";
import { type Bench, DNSLAB, megabytes } from "./harness";
import { dnsperf, writeQuestions } from "./load";

const [ROUNDS, ROUND_SECONDS, RATE] = [10, 30, 100];

export async function signedSoak(bench: Bench): Promise<void> {
  const dnslab = async (args: string): Promise<string> => (await bench.run([...DNSLAB, ...args.split(" ")])).output;
  await dnslab("up -d signed");
  const browser = await launchChromium();
  try {
    const { pid, servers } = JSON.parse(await dnslab("ps --json"));
    const resolver = servers.find(({ name }) => name === "RESOLVER");
    const web = bench.start([...DNSLAB, "web", "--no-open"], null);
    const url = await new Promise<string>((resolve) =>
      web.child.stdout.on("data", (text) => /http:\S+/.test(text) && resolve(/http:\S+/.exec(text)[0])),
    );
    const tab = await browser.newPage();
    const errors: Error[] = [];
    tab.on("pageerror", (error) => errors.push(error));
    await tab.goto(url);
    const devTools = await tab.context().newCDPSession(tab);

    const samples: Record<string, number>[] = [];
    let [answered, failed] = [0, 0];
    for (let round = 0; round < ROUNDS; round++) {
      const names = Array.from(
        { length: ROUND_SECONDS * RATE },
        (_, i) => `r${round}n${i}.example.${["com", "net", "org"][i % 3]}`,
      );
      const [address, port] = resolver.socket.split(":");
      const load = await dnsperf(bench, writeQuestions(bench, "questions", names), undefined, [
        "-Q",
        String(RATE),
        "-D",
        "-s",
        address,
        "-p",
        port,
      ]);
      answered += load.answered;
      failed += load.lost + Number(/SERVFAIL (\d+)/.exec(load.codes)?.[1] ?? 0);
      await dnslab("rollover example.com zsk");
      await dnslab("clock advance 4d");
      await devTools.send("HeapProfiler.collectGarbage");
      samples.push({
        "page's heap": (await devTools.send("Runtime.getHeapUsage")).usedSize / 2 ** 20,
        supervisor: megabytes(pid),
        "page's server": megabytes(web.pid),
        resolver: megabytes(resolver.pid),
        "resolver's descriptors": readdirSync(`/proc/${resolver.pid}/fd`).length,
      });
    }
    const measured = `${answered} answered; ${errors.length} errors on the page`;
    bench.report({ work: "questions lost or failed", measured, value: failed + errors.length, unit: "", atMost: 0 });
    for (const part of Object.keys(samples[0]))
      bench.report({
        work: `the ${part}: growth in the second half`,
        measured: samples.map((sample) => Math.round(sample[part])).join(", "),
        value: samples.at(-1)[part] / samples[ROUNDS / 2 - 1][part],
        unit: "times",
        // The resolver's cache is still filling; `soak` shows it level off.
        atMost: part === "resolver" ? undefined : 1.2,
      });
  } finally {
    await browser.close();
    await dnslab("down");
  }
}
