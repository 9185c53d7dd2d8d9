// Lookups that find nothing in the cache, beside Unbound; and signing, beside BIND's signer.

import { host, ORIGIN, server, signCommand, signZone, writeZone } from "./data";
import { alternate, type Bench, firstAnswer, LOAD_CORE, PORT, SERVER_CORE } from "./harness";
import { dnsperf, writeQuestions } from "./load";
import { nsd, stubZone, unbound } from "./peers";

const [WARM_UP, NAMES] = [10_000, 30_000];
const LEVELS = ["127.0.1.1", "127.0.1.2", "127.0.1.3"];
const hasAnswer = ({ answers }): boolean => answers.length > 0;

/** Each resolver starts afresh, warms up on some names, and is then asked each of the others once. */
async function compare(
  bench: Bench,
  work: string,
  nameOf: (i: number) => string,
  commands: { ours: string[]; theirs: string[] },
  { atLeast, isGood = hasAnswer },
): Promise<void> {
  const names = Array.from({ length: WARM_UP + NAMES }, (_, i) => nameOf(i));
  const [warmUp, cold] = [
    writeQuestions(bench, "warm", names.slice(0, WARM_UP)),
    writeQuestions(bench, "cold", names.slice(WARM_UP)),
  ];
  const rate = (command: string[]) => async (): Promise<number> => {
    const job = bench.start(command);
    await firstAnswer(job, nameOf(0), isGood);
    await dnsperf(bench, warmUp);
    const { perSecond, codes, lost } = await dnsperf(bench, cold);
    await job.stop();
    if (!/^NOERROR \d+ \(100/.test(codes) || lost > 0)
      throw new Error(`the responses were ${codes}, and ${lost} were lost`);
    return perSecond;
  };
  const { ours, theirs } = await alternate({ ours: rate(commands.ours), theirs: rate(commands.theirs) });
  const measured = `${Math.round(ours)}/s; Unbound ${Math.round(theirs)}/s`;
  bench.report({ work, measured, value: ours / theirs, unit: "of Unbound", atLeast });
}

/** Every name has a top-level domain and a domain of its own, so that each lookup takes three queries. */
export async function cold(bench: Bench): Promise<void> {
  const lines = [
    (i: number) => `t${i}. NS ns.t${i}.\nns.t${i}. A ${LEVELS[1]}\n`,
    (i: number) => `d.t${i}. NS ns.d.t${i}.\nns.d.t${i}. A ${LEVELS[2]}\n`,
    (i: number) => `www.d.t${i}. A 10.0.0.1\n`,
  ];
  const head = `$TTL 3600\n. SOA root. admin. 1 3600 600 604800 3600\n. NS root.\nroot. A ${LEVELS[0]}\n`;
  for (const [level, address] of LEVELS.entries()) {
    const zone = bench.write(
      `level${level}.zone`,
      head + Array.from({ length: WARM_UP + NAMES }, (_, i) => lines[level](i)).join(""),
    );
    await firstAnswer(bench.start(nsd(bench, ".", zone, 53, address), LOAD_CORE), "root.", hasAnswer, 53, address);
  }
  const hints = bench.write("hints", `. 3600 NS root.\nroot. 3600 A ${LEVELS[0]}\n`);
  const commands = {
    ours: server(bench, "resolver", `root ST ${hints}`, ["--no-query-log", "--peer-port", "53"]),
    theirs: unbound(bench, `  root-hints: "${hints}"`),
  };
  await compare(bench, "cold lookups through three levels", (i) => `www.d.t${i}.`, commands, { atLeast: 0.5 });
}

export async function dnssec(bench: Bench): Promise<void> {
  const zone = writeZone(bench, 100_000);
  const { path, ds } = await signZone(bench, zone);
  const time = (command: string[]) => async (): Promise<number> => (await bench.run(command, SERVER_CORE)).ms;
  const { ours, theirs } = await alternate({
    ours: time(signCommand(zone)),
    theirs: time([
      "dnssec-signzone",
      "-q",
      "-S",
      "-K",
      "keys",
      "-P",
      "-n",
      "1",
      "-o",
      ORIGIN,
      "-f",
      "bind.signed",
      zone,
    ]),
  });
  bench.report({
    work: "signing 100,000 names, beside `dnssec-signzone -n 1`",
    measured: `${Math.round(ours)} ms; BIND ${Math.round(theirs)} ms`,
    value: ours / theirs,
    unit: "times",
    atMost: 2,
  });

  await firstAnswer(bench.start(nsd(bench, ORIGIN, path, PORT + 1), LOAD_CORE), host(1), hasAnswer, PORT + 1);
  const commands = {
    ours: server(bench, "resolver", `${ORIGIN} DD 127.0.0.1:${PORT + 1}\nroot TA ${bench.write("anchor", ds)}`),
    theirs: unbound(bench, `  trust-anchor: "${ds}"\n${stubZone(ORIGIN, PORT + 1)}`),
  };
  await compare(bench, "validating new names", host, commands, {
    atLeast: 0.25,
    isGood: (reply) => reply.authenticData,
  });
}
