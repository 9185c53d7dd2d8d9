// Questions a second, beside a bare Node socket (the ceiling) and other servers.

import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { host, ORIGIN, questionNames, server, signZone, writeZone } from "./data";
import { alternate, type Bench, cpuSeconds, DNSLAB, firstAnswer, type Job, LOAD_CORE, PORT } from "./harness";
import { dnsperf, textLoad, writeQuestions } from "./load";
import * as peers from "./peers";

const NAMES = 100_000;
const SECONDS = 4;
const UPSTREAM = PORT + 1;
const perSecond = (rate: number): string => `${Math.round(rate / 1000)}k/s`;

export async function rates(bench: Bench): Promise<void> {
  const zone = writeZone(bench, NAMES);
  const names = questionNames(NAMES);
  const questions = writeQuestions(bench, "questions", names);
  const primary = server(bench, "primary", `${ORIGIN} DB ${zone}`);
  await firstAnswer(
    bench.start(peers.nsd(bench, ORIGIN, zone, UPSTREAM), LOAD_CORE),
    host(1),
    (reply) => reply.answers.length > 0,
    UPSTREAM,
  );

  const serving = async <T>(command: string[], work: (job: Job) => Promise<T>): Promise<T> => {
    const job = bench.start(command);
    await firstAnswer(job, host(1), (reply) => reply.rcode !== 2);
    return work(job).finally(job.stop);
  };
  /** Each question is asked once first, which fills caches and warms the compiler. A rate of failures would mean nothing. */
  const measure = async (
    file = questions,
    seconds: number | null = SECONDS,
    flags: readonly string[] = [],
  ): Promise<{ rate: number; answered: number }> => {
    const warm = await dnsperf(bench, questions, undefined, flags);
    if (file === questions) await dnsperf(bench, questions);
    const { perSecond: rate, answered, codes } = await dnsperf(bench, file, seconds ?? undefined, flags);
    if (/SERVFAIL|REFUSED|FORMERR/.test(codes)) throw new Error(`the replies were ${codes}`);
    return { rate, answered: answered + warm.answered };
  };
  const rate = (command: string[]) => () => serving(command, async () => (await measure()).rate);

  // Letter case makes each of these a question that the server has never seen.
  const inCase = (name: string, bits: number): string =>
    name.replace(/[bench]/g, (letter, at) => ((bits >> (at % 3)) & 1 ? letter.toUpperCase() : letter));
  const unseen = writeQuestions(
    bench,
    "unseen",
    [1, 2, 3].flatMap((bits) => names.map((name) => inCase(name, bits))),
  );

  const logs = join(bench.folder, "query-log");
  const logged = async (): Promise<number> => {
    rmSync(logs, { recursive: true, force: true });
    const result = await serving(server(bench, "logging", `${ORIGIN} DB ${zone}\nall LG ${logs}/all.log`, []), () =>
      measure(unseen, null),
    );
    const count = (type: string): number =>
      readdirSync(logs).reduce(
        (sum, file) => sum + readFileSync(join(logs, file), "latin1").split(` ${type} `).length - 1,
        0,
      );
    if (count("RP") < result.answered || count("QR") !== count("RP") || count("FL") > 0)
      throw new Error("log lines were lost");
    return result.rate;
  };

  const signedPrimary = server(bench, "signed", `${ORIGIN} DB ${(await signZone(bench, zone)).path}`);
  const list = bench.write("list", names.map((name) => `${name.slice(0, -1)}\n`).join(""));
  const rules = bench.write("rules", names.map((name) => `address=/${name.slice(0, -1)}/\n`).join(""));
  const { ceiling, ...others } = await alternate({
    ceiling: rate(peers.echo()),
    dnslab: rate(primary),
    // A client that the server would not resolve for never gets an earlier response's bytes.
    uncached: rate([...primary, "--allow", "10.0.0.0/8"]),
    unseen: () => serving(primary, async () => (await measure(unseen, null)).rate),
    logged,
    signed: () => serving(signedPrimary, async () => (await measure(unseen, null, ["-D"])).rate),
    cached: rate(server(bench, "resolver", `${ORIGIN} DD 127.0.0.1:${UPSTREAM}`)),
    blocked: rate([...DNSLAB, "filter", "-s", `127.0.0.1:${UPSTREAM}`, "-f", list, "-p", String(PORT)]),
    dns2: rate(peers.dns2(zone)),
    BIND: rate(peers.bind(bench, ORIGIN, zone)),
    NSD: rate(peers.nsd(bench, ORIGIN, zone)),
    Knot: rate(peers.knot(bench, ORIGIN, zone)),
    "Unbound, from its cache": rate(peers.unbound(bench, peers.stubZone(ORIGIN, UPSTREAM))),
    "dnsmasq, blocking": rate(peers.dnsmasq(rules)),
  });
  const { dnslab, uncached, unseen: fresh, logged: logging, signed, cached, blocked, ...rivals } = others;
  const report = (work: string, value: number, atLeast?: number): void =>
    bench.report({
      work,
      measured: `${perSecond(value)}; ceiling ${perSecond(ceiling)}`,
      value: value / ceiling,
      unit: "of the ceiling",
      atLeast,
    });
  report("first-time answers with the query log on, no line lost", logging, 0.5);
  report("first-time answers with the log off", fresh, 0.7);
  bench.report({
    work: "the same, beside dns2",
    measured: `dns2 ${perSecond(rivals.dns2)}`,
    value: fresh / rivals.dns2,
    unit: "times",
  });
  report("first-time signed answers, with DO", signed, 0.5);
  report("repeated answers", dnslab);
  report("the same without the cache of responses", uncached);
  report("resolver cache hits", cached);
  report("blocked names", blocked);
  for (const [name, value] of Object.entries(rivals)) report(name, value);

  // Our generator is a Node socket too, and might be the limit. So this counts replies for each second of the server's own processor time.
  const textRate = (command: string[]) => () =>
    serving(command, async ({ pid }) => {
      await textLoad(bench, questions, 3);
      const before = cpuSeconds(pid);
      return (await textLoad(bench, questions, SECONDS)) / (cpuSeconds(pid) - before);
    });
  const text = await alternate({ ceiling: textRate(peers.echo()), dnslab: textRate(primary) });
  const measured = `${perSecond(text.dnslab)}; ceiling ${perSecond(text.ceiling)}`;
  bench.report({
    work: "repeated answers, text PDU",
    measured,
    value: text.dnslab / text.ceiling,
    unit: "of the ceiling",
  });
}
