// `npm run fuzz [-- TARGET...]`: a million mutated inputs for each parser. FUZZ_INPUTS and FUZZ_SEED change the run.

import { toHex } from "../src/dns/base-encodings";
import { seededRandom } from "../src/runtime/random";
import { mutate } from "./mutate";
import type { Target } from "./target";
import { TARGETS } from "./targets";

const INPUTS = Number(process.env.FUZZ_INPUTS ?? 1_000_000);
const SEED = process.env.FUZZ_SEED ?? "1";
/** An input is a few kilobytes at most, so anything near these is a hang or a leak. */
const [SLOWEST_MS, MOST_MEGABYTES] = [2000, 1000];
const MOST_FINDS = 3;

/** Not the time on the wall, which a busy machine stretches. */
function processorMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

async function fuzz(name: string, { seeds, run, share = 1 }: Target): Promise<number> {
  const random = seededRandom(`${SEED} ${name}`);
  const finds = new Set<string>();
  let [inputs, valid, slowest] = [0, 0, 0];
  for (; inputs < INPUTS * share && finds.size < MOST_FINDS; inputs++) {
    const input = mutate(seeds, random);
    try {
      const began = processorMs();
      if (await run(input)) valid++;
      const ms = processorMs() - began;
      slowest = Math.max(slowest, ms);
      if (ms > SLOWEST_MS) throw new Error(`it took ${Math.round(ms)} ms`);
      if (inputs % 10_000 === 0 && process.memoryUsage.rss() > MOST_MEGABYTES * 2 ** 20)
        throw new Error("memory has run away");
    } catch (error) {
      const report = String((error as Error).stack).slice(0, 700);
      if (!finds.has(report))
        console.log(
          `${name}: input ${inputs} of seed ${SEED}: ${JSON.stringify(input.slice(0, 400))}\nhex ${toHex(input).slice(0, 400)}\n${report}\n`,
        );
      finds.add(report);
    }
  }
  console.log(`${name}: ${inputs} inputs, ${valid} valid, slowest ${Math.round(slowest)} ms, ${finds.size} finds`);
  return finds.size;
}

async function main(names: readonly string[]): Promise<void> {
  for (const name of names.length > 0 ? names : Object.keys(TARGETS)) {
    const target = TARGETS[name];
    if (!target) console.error(`error: there is no target ${name}; use ${Object.keys(TARGETS).join(", ")}`);
    if (!target || (await fuzz(name, target)) > 0) process.exitCode = 1;
  }
}

void main(process.argv.slice(2));
