// Block lists: how fast they load, and what they cost, beside dnsmasq.

import { Rcode } from "../src/dns/message";
import { alternate, type Bench, DNSLAB, firstAnswer, megabytes, PORT } from "./harness";
import { dnsperf, writeQuestions } from "./load";
import { dnsmasq } from "./peers";

const domain = (i: number): string => `ads${i}.tracker${i % 9973}.example`;

export async function lists(bench: Bench): Promise<void> {
  const write = (file: string, count: number, line: (name: string) => string): string =>
    bench.write(file, Array.from({ length: count }, (_, i) => `${line(domain(i))}\n`).join(""));
  const filter = (count: number): string[] => [
    ...DNSLAB,
    "filter",
    "-s",
    `127.0.0.1:${PORT + 1}`,
    "-p",
    String(PORT),
    "-f",
    write(`${count}.txt`, count, (name) => `0.0.0.0 ${name}`),
  ];
  const [tiny, small, large] = [filter(2000), filter(200_000), filter(2_000_000)];
  const peer = dnsmasq(write("rules", 200_000, (name) => `address=/${name}/`));

  let memory = 0;
  const ready = (command: string[], last: number) => async (): Promise<number> => {
    const job = bench.start(command);
    const ms = await firstAnswer(job, domain(last), (reply) => reply.rcode === Rcode.NXDOMAIN);
    memory = Math.max(memory, megabytes(job.pid));
    await job.stop();
    return ms;
  };
  const ms = await alternate({
    peer: ready(peer, 199_999),
    small: ready(small, 199_999),
    large: ready(large, 1_999_999),
  });
  bench.report({
    work: "200,000 rules ready, beside dnsmasq",
    measured: `${Math.round(ms.small)} ms; dnsmasq ${Math.round(ms.peer)} ms`,
    value: ms.small / ms.peer,
    unit: "times",
    atMost: 3,
  });
  bench.report({
    work: "2,000,000 rules, beside 200,000",
    measured: `${Math.round(ms.large)} ms`,
    value: ms.large / ms.small,
    unit: "times",
    atMost: 12,
  });
  bench.report({
    work: "memory for 2,000,000 rules",
    measured: "peak resident",
    value: memory,
    unit: "MB",
    atMost: 400,
  });

  // No question repeats, so each is really looked up in the list.
  const rate = (command: string[], count: number): (() => Promise<number>) => {
    const questions = writeQuestions(
      bench,
      `questions-${count}`,
      Array.from({ length: 200_000 }, (_, i) => `n${i}.${domain((i * 7919) % count)}`),
    );
    return async () => {
      const job = bench.start(command);
      await firstAnswer(job, domain(0), (reply) => reply.rcode === Rcode.NXDOMAIN);
      return (await dnsperf(bench, questions).finally(job.stop)).perSecond;
    };
  };
  const rates = await alternate({ tiny: rate(tiny, 2000), large: rate(large, 2_000_000) });
  const measured = `${Math.round(rates.large / 1000)}k/s; with 2,000 rules ${Math.round(rates.tiny / 1000)}k/s`;
  bench.report({
    work: "lookups in 2,000,000 rules, beside 2,000",
    measured,
    value: rates.large / rates.tiny,
    unit: "of the rate",
    atLeast: 0.9,
  });
}
