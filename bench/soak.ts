// Ten minutes of names that never repeat, through a resolver and a primary, with a burst of overload at the end.

import { readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Rcode } from "../src/dns/message";
import { host, ORIGIN, server, writeZone } from "./data";
import { type Bench, firstAnswer, LOAD_CORE, megabytes, PORT } from "./harness";
import { dnsperf, writeQuestions } from "./load";

const [ROUNDS, ROUND_SECONDS, RATE] = [20, 30, 3000];
const descriptors = (pid: number): number => readdirSync(`/proc/${pid}/fd`).length;

export async function soak(bench: Bench): Promise<void> {
  const primary = bench.start(
    server(bench, "primary", `${ORIGIN} DB ${writeZone(bench, 1000)}`, [], PORT + 1),
    LOAD_CORE,
  );
  const resolver = bench.start(
    server(bench, "resolver", `${ORIGIN} DD 127.0.0.1:${PORT + 1}\nsilent. DD 127.0.0.1:${PORT + 2}`, []),
  );
  await firstAnswer(resolver, host(1), (reply) => reply.answers.length > 0);
  const fresh = (round: number, domain: string, count: number): string =>
    writeQuestions(
      bench,
      "questions",
      Array.from({ length: count }, (_, i) => `r${round}n${i}.${domain}`),
    );

  const samples: { resolver: number; primary: number; open: number }[] = [];
  let [answered, lost] = [0, 0];
  for (let round = 0; round < ROUNDS; round++) {
    const load = await dnsperf(bench, fresh(round, ORIGIN, ROUND_SECONDS * RATE), undefined, ["-Q", String(RATE)]);
    [answered, lost] = [answered + load.answered, lost + load.lost];
    samples.push({
      resolver: megabytes(resolver.pid, "VmHWM"),
      primary: megabytes(primary.pid, "VmHWM"),
      open: descriptors(resolver.pid),
    });
  }
  const [first, half, last] = [samples[0], samples[ROUNDS / 2 + 1], samples.at(-1)];
  if (!first || !half || !last) return;
  for (const side of ["resolver", "primary"] as const) {
    const measured = `${answered} names, ${lost} lost; peak MB every ${ROUND_SECONDS} s: ${samples.map((sample) => Math.round(sample[side])).join(", ")}`;
    bench.report({
      work: `the ${side}'s growth in the last 4 minutes`,
      measured,
      value: last[side] / half[side],
      unit: "times",
      atMost: 1.1,
    });
  }

  // Every one of these waits for a server that is not there, so the resolver's limit on lookups is soon reached.
  const overload = await dnsperf(bench, fresh(ROUNDS, "silent.", 200_000), 5, ["-q", "10000"]);
  const ms = await firstAnswer(
    { ...resolver, began: performance.now() },
    `after.${ORIGIN}`,
    (reply) => reply.rcode === Rcode.NXDOMAIN,
  );
  bench.report({
    work: "a new name, just after overload",
    measured: `${overload.answered} replies and ${overload.lost} lost in the burst`,
    value: ms,
    unit: "ms",
  });
  await sleep(4000);
  bench.report({
    work: "descriptors gained by the resolver",
    measured: `${first.open} after the first round`,
    value: descriptors(resolver.pid) - first.open,
    unit: "",
    atMost: 0,
  });
}
