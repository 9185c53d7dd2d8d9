// How long commands take to start, beside Node doing nothing.
import { alternate, type Bench, DNSLAB, RUNS } from "./harness";

const BARE = [process.execPath, "-e", "0"];

export async function starts(bench: Bench): Promise<void> {
  const up = (flags: string[]) => async (): Promise<number> => {
    const { ms } = await bench.run([...DNSLAB, "up", "-d", ...flags]);
    await bench.run([...DNSLAB, "down"]);
    return ms;
  };
  const sixteen = async (): Promise<number> => {
    const began = performance.now();
    await Promise.all(Array.from({ length: 16 }, () => bench.run(BARE)));
    return performance.now() - began;
  };
  const lab = await alternate({ bare: sixteen, processes: up([]), single: up(["--single-process"]) }, 2 * RUNS + 1);
  const report = (work: string, ms: number, bare: number, atMost: number): void =>
    bench.report({
      work,
      measured: `${Math.round(ms)} ms; bare ${Math.round(bare)} ms`,
      value: ms / bare,
      unit: "times",
      atMost,
    });
  report("`up -d`, beside 16 `node -e 0` at once", lab.processes, lab.bare, 2);
  report("the same with `--single-process`", lab.single, lab.bare, 0.5);

  await bench.run([...DNSLAB, "up", "-d"]);
  try {
    const time = (command: string[]) => async (): Promise<number> => (await bench.run(command)).ms;
    const one = await alternate(
      { bare: time(BARE), query: time([...DNSLAB, "query", "dcba.otpx", "MX"]) },
      8 * RUNS + 1,
    );
    report("one `query`, beside `node -e 0`", one.query, one.bare, 1.5);
  } finally {
    await bench.run([...DNSLAB, "down"]);
  }
}
