// Questions a second, beside a bare Node socket (the ceiling) and other servers.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { host, ORIGIN, questionNames, server, signZone, writeZone } from "./data";
import { alternate, type Bench, cpuSeconds, firstAnswer, LOAD_CORE, PORT } from "./harness";
import { textLoad, writeQuestions } from "./load";
import * as peers from "./peers";
import { type Contender, type Rate, sideBySide } from "./side-by-side";

const NAMES = questionNames(100_000);
const UPSTREAM = PORT + 1;
const SECONDS = 3;

/** A round asks for half of the names. */
const half = (round: number): string[] => NAMES.filter((_, i) => i % 2 === round % 2);

/** Letter case makes each of these a question that the server has never seen. */
const unseen = (round: number): string[] =>
  half(round).map((name) =>
    name.replace("bench", (label) =>
      [...label].map((letter, at) => (((round + 1) >> at) & 1 ? letter.toUpperCase() : letter)).join(""),
    ),
  );

const own = (bench: Bench, config: string, flags?: readonly string[]): Contender => ({
  command: (port) => server(bench, `server-${port}`, config, flags, port),
});

const startUpstream = (bench: Bench, zone: string): Promise<number> =>
  firstAnswer(
    bench.start(peers.nsd(bench, ORIGIN, zone, UPSTREAM), LOAD_CORE),
    host(1),
    (reply) => reply.answers.length > 0,
    UPSTREAM,
  );

function report(bench: Bench, rates: Record<string, Rate>, targets: Record<string, number> = {}): void {
  for (const [work, { measured, ofCeiling }] of Object.entries(rates))
    bench.report({ work, measured, value: ofCeiling, unit: "of the ceiling", atLeast: targets[work] });
}

/** The path that labs take: no question has been seen before. */
export async function rates(bench: Bench): Promise<void> {
  const zone = writeZone(bench, NAMES.length);
  const logs = join(bench.folder, "query-log");
  const [LOGGED, PLAIN, SIGNED] = [
    "first-time answers, with the query log on",
    "with the log off",
    "signed, with DO",
  ] as const;
  const contenders = {
    [LOGGED]: own(bench, `${ORIGIN} DB ${zone}\nall LG ${logs}/all.log`, []),
    [PLAIN]: own(bench, `${ORIGIN} DB ${zone}`),
    [SIGNED]: { ...own(bench, `${ORIGIN} DB ${(await signZone(bench, zone)).path}`), flags: ["-D"] },
  };
  const measured = await sideBySide(bench, contenders, NAMES, unseen);
  const count = (type: string): number =>
    readdirSync(logs).reduce(
      (sum, file) => sum + readFileSync(join(logs, file), "latin1").split(` ${type} `).length - 1,
      0,
    );
  if (count("RP") < measured[LOGGED].answered || count("QR") !== count("RP") || count("FL") > 0)
    throw new Error("log lines were lost");
  report(bench, measured, { [LOGGED]: 0.5, [PLAIN]: 0.7, [SIGNED]: 0.5 });
}

/** Questions that a resolver has met before, and a filter's blocked names, with the log off. */
export async function repeats(bench: Bench): Promise<void> {
  const zone = writeZone(bench, NAMES.length);
  await startUpstream(bench, zone);
  const list = bench.write("list", NAMES.map((name) => `${name.slice(0, -1)}\n`).join(""));
  const contenders = {
    "resolver cache hits": own(bench, `${ORIGIN} DD 127.0.0.1:${UPSTREAM}`),
    "blocked names": own(bench, `. FW 127.0.0.1:${UPSTREAM}\nall BL ${list}`),
  };
  report(bench, await sideBySide(bench, contenders, NAMES, half));
}

/** Our generator is a Node socket too, and might be the limit. So this counts replies for each second of the server's own processor time. */
export async function text(bench: Bench): Promise<void> {
  const questions = writeQuestions(bench, "questions", NAMES);
  const rate = (command: string[]) => async (): Promise<number> => {
    const job = bench.start(command);
    await firstAnswer(job, host(1), () => true);
    await textLoad(bench, questions, SECONDS);
    const before = cpuSeconds(job.pid);
    const replies = await textLoad(bench, questions, SECONDS);
    const seconds = cpuSeconds(job.pid) - before;
    await job.stop();
    return replies / seconds;
  };
  const primary = server(bench, "primary", `${ORIGIN} DB ${writeZone(bench, NAMES.length)}`);
  const { ceiling, pdu } = await alternate({ ceiling: rate(peers.echo()), pdu: rate(primary) });
  const measured = `${Math.round(pdu / 1000)}k/s; ceiling ${Math.round(ceiling / 1000)}k/s`;
  bench.report({ work: "answers in the text PDU", measured, value: pdu / ceiling, unit: "of the ceiling" });
}

export async function others(bench: Bench): Promise<void> {
  const zone = writeZone(bench, NAMES.length);
  await startUpstream(bench, zone);
  const rules = bench.write("rules", NAMES.map((name) => `address=/${name.slice(0, -1)}/\n`).join(""));
  const contenders: Record<string, Contender> = {
    dns2: { command: (port) => peers.dns2(zone, port) },
    BIND: { command: (port) => peers.bind(bench, ORIGIN, zone, port) },
    NSD: { command: (port) => peers.nsd(bench, ORIGIN, zone, port) },
    Knot: { command: (port) => peers.knot(bench, ORIGIN, zone, port) },
    "Unbound, from its cache": { command: (port) => peers.unbound(bench, peers.stubZone(ORIGIN, UPSTREAM), port) },
    "dnsmasq, blocking": { command: (port) => peers.dnsmasq(rules, port) },
  };
  report(bench, await sideBySide(bench, contenders, NAMES, half));
}
