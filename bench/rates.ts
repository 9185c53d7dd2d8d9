// Questions a second, beside a bare Node socket (the ceiling) and other servers.

import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { host, ORIGIN, questionNames, server, signZone, writeZone } from "./data";
import { alternate, type Bench, cpuSeconds, DNSLAB, firstAnswer, type Job, LOAD_CORE, PORT } from "./harness";
import { dnsperf, textLoad, writeQuestions } from "./load";
import * as peers from "./peers";

const NAMES = 100_000;
const SECONDS = 3;
const UPSTREAM = PORT + 1;
const perSecond = (rate: number): string => `${Math.round(rate / 1000)}k/s`;

const inCase = (name: string, bits: number): string =>
  name.replace(/[bench]/g, (letter, at) => ((bits >> (at % 3)) & 1 ? letter.toUpperCase() : letter));

function setUp(bench: Bench) {
  const zone = writeZone(bench, NAMES);
  const names = questionNames(NAMES);
  const questions = writeQuestions(bench, "questions", names);
  // Letter case makes each of these a question that the server has never seen.
  const unseen = writeQuestions(
    bench,
    "unseen",
    [1, 2].flatMap((bits) => names.map((name) => inCase(name, bits))),
  );
  const serving = async <T>(command: string[], work: (job: Job) => Promise<T>): Promise<T> => {
    const job = bench.start(command);
    await firstAnswer(job, host(1), (reply) => reply.rcode !== 2);
    return work(job).finally(job.stop);
  };
  /** The warm-up fills caches and warms the compiler. A rate of failures would mean nothing. */
  const measure = (command: string[], warmUps: number, file: string, seconds?: number, flags: string[] = []) =>
    serving(command, async () => {
      let answered = 0;
      for (let i = 0; i < warmUps; i++) answered += (await dnsperf(bench, questions, undefined, flags)).answered;
      const load = await dnsperf(bench, file, seconds, flags);
      if (/SERVFAIL|REFUSED|FORMERR/.test(load.codes)) throw new Error(`the replies were ${load.codes}`);
      return { rate: load.perSecond, answered: answered + load.answered };
    });
  return {
    zone,
    names,
    questions,
    serving,
    primary: server(bench, "primary", `${ORIGIN} DB ${zone}`),
    firstTime: (command: string[], ...flags: string[]) => measure(command, 1, unseen, undefined, flags),
    repeated: (command: string[]) => async () => (await measure(command, 2, questions, SECONDS)).rate,
    upstream: () =>
      firstAnswer(
        bench.start(peers.nsd(bench, ORIGIN, zone, UPSTREAM), LOAD_CORE),
        host(1),
        (reply) => reply.answers.length > 0,
        UPSTREAM,
      ),
  };
}

function report(
  bench: Bench,
  { ceiling, ...rates }: Record<string, number>,
  targets: Record<string, number> = {},
): void {
  for (const [work, rate] of Object.entries(rates)) {
    const measured = `${perSecond(rate)}; ceiling ${perSecond(ceiling)}`;
    bench.report({ work, measured, value: rate / ceiling, unit: "of the ceiling", atLeast: targets[work] });
  }
}

/** The path that labs take: no question has been seen before. */
export async function rates(bench: Bench): Promise<void> {
  const { zone, primary, firstTime } = setUp(bench);
  const rate =
    (command: string[], ...flags: string[]) =>
    async () =>
      (await firstTime(command, ...flags)).rate;
  const logs = join(bench.folder, "query-log");
  const logged = async (): Promise<number> => {
    rmSync(logs, { recursive: true, force: true });
    const result = await firstTime(server(bench, "logging", `${ORIGIN} DB ${zone}\nall LG ${logs}/all.log`, []));
    const count = (type: string): number =>
      readdirSync(logs).reduce(
        (sum, file) => sum + readFileSync(join(logs, file), "latin1").split(` ${type} `).length - 1,
        0,
      );
    if (count("RP") < result.answered || count("QR") !== count("RP") || count("FL") > 0)
      throw new Error("log lines were lost");
    return result.rate;
  };
  const signed = server(bench, "signed", `${ORIGIN} DB ${(await signZone(bench, zone)).path}`);
  const [LOGGED, PLAIN, SIGNED] = ["first-time answers, with the query log on", "with the log off", "signed, with DO"];
  const measured = await alternate({
    ceiling: rate(peers.echo()),
    [LOGGED]: logged,
    [PLAIN]: rate(primary),
    [SIGNED]: rate(signed, "-D"),
  });
  report(bench, measured, { [LOGGED]: 0.5, [PLAIN]: 0.7, [SIGNED]: 0.5 });
}

/** With the log off, as in `dnslab filter`, a question that comes again gets the earlier response's bytes. */
export async function repeats(bench: Bench): Promise<void> {
  const { names, questions, primary, repeated, serving, upstream } = setUp(bench);
  await upstream();
  const list = bench.write("list", names.map((name) => `${name.slice(0, -1)}\n`).join(""));
  const measured = await alternate({
    ceiling: repeated(peers.echo()),
    "repeated answers": repeated(primary),
    // A client that the server would not resolve for never gets an earlier response's bytes.
    "the same without the cache of responses": repeated([...primary, "--allow", "10.0.0.0/8"]),
    "resolver cache hits": repeated(server(bench, "resolver", `${ORIGIN} DD 127.0.0.1:${UPSTREAM}`)),
    "blocked names": repeated([...DNSLAB, "filter", "-s", `127.0.0.1:${UPSTREAM}`, "-f", list, "-p", String(PORT)]),
  });
  report(bench, measured);

  // Our generator is a Node socket too, and might be the limit. So this counts replies for each second of the server's own processor time.
  const textRate = (command: string[]) => () =>
    serving(command, async ({ pid }) => {
      await textLoad(bench, questions, 2 * SECONDS);
      const before = cpuSeconds(pid);
      return (await textLoad(bench, questions, SECONDS)) / (cpuSeconds(pid) - before);
    });
  report(bench, await alternate({ ceiling: textRate(peers.echo()), "repeated answers, text PDU": textRate(primary) }));
}

export async function others(bench: Bench): Promise<void> {
  const { zone, names, repeated, upstream } = setUp(bench);
  await upstream();
  const rules = bench.write("rules", names.map((name) => `address=/${name.slice(0, -1)}/\n`).join(""));
  const measured = await alternate({
    ceiling: repeated(peers.echo()),
    dns2: repeated(peers.dns2(zone)),
    BIND: repeated(peers.bind(bench, ORIGIN, zone)),
    NSD: repeated(peers.nsd(bench, ORIGIN, zone)),
    Knot: repeated(peers.knot(bench, ORIGIN, zone)),
    "Unbound, from its cache": repeated(peers.unbound(bench, peers.stubZone(ORIGIN, UPSTREAM))),
    "dnsmasq, blocking": repeated(peers.dnsmasq(rules)),
  });
  report(bench, measured);
}
