// Rates on a machine whose speed changes from one second to the next. All the servers run at once, on one core, and are
// loaded in short turns. Each turn is set against the ceiling's turn in the same round.

import { host } from "./data";
import { type Bench, firstAnswer, median, PORT } from "./harness";
import { dnsperf, writeQuestions } from "./load";
import { echo } from "./peers";

const ROUNDS = 15;
const FIRST_PORT = PORT + 10;

export interface Contender {
  command(port: number): string[];
  /** For dnsperf. */
  readonly flags?: readonly string[];
}

export interface Rate {
  /** The median over the rounds. */
  readonly ofCeiling: number;
  /** For the report: both rates, and the quartiles of their ratio. */
  readonly measured: string;
  /** In all, with the warm-up. */
  readonly answered: number;
}

export async function sideBySide<K extends string>(
  bench: Bench,
  contenders: Record<K, Contender>,
  warmUp: readonly string[],
  namesOf: (round: number) => readonly string[],
): Promise<Record<K, Rate>> {
  const all: [string, Contender][] = [["ceiling", { command: echo }], ...Object.entries<Contender>(contenders)];
  const servers = all.map(([name, { command, flags }], i) => {
    const port = FIRST_PORT + i;
    return { name, flags, port, job: bench.start(command(port)), rates: [] as number[], answered: 0 };
  });
  const askAll = async (names: readonly string[]): Promise<void> => {
    const file = writeQuestions(bench, "questions", names);
    for (const server of servers) {
      const { perSecond, answered, codes } = await dnsperf(bench, file, undefined, server.flags, server.port);
      // A rate of failures would mean nothing.
      if (/SERVFAIL|REFUSED|FORMERR/.test(codes)) throw new Error(`the replies of ${server.name} were ${codes}`);
      server.rates.push(perSecond);
      server.answered += answered;
    }
  };
  for (const { job, port } of servers) await firstAnswer(job, host(1), (reply) => reply.rcode !== 2, port);
  await askAll(warmUp);
  for (let round = 0; round < ROUNDS; round++) await askAll(namesOf(round));
  await Promise.all(servers.map(({ job }) => job.stop()));

  const ceiling = servers[0]?.rates.slice(1) ?? [];
  const perSecond = (rates: readonly number[]): string => `${Math.round(median(rates) / 1000)}k/s`;
  const results = servers.slice(1).map(({ name, rates: [, ...rates], answered }): [string, Rate] => {
    const ratios = rates.map((rate, round) => rate / (ceiling[round] ?? 0)).sort((a, b) => a - b);
    const [low, high] = [ratios[ROUNDS >> 2], ratios.at(-1 - (ROUNDS >> 2))].map((ratio) => ratio?.toFixed(2));
    const measured = `${perSecond(rates)}; ceiling ${perSecond(ceiling)}; half of the rounds from ${low} to ${high}`;
    return [name, { ofCeiling: median(ratios), measured, answered }];
  });
  return Object.fromEntries(results) as Record<K, Rate>;
}
