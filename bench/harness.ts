// What every benchmark shares: pinned processes, alternating runs, and figures as ratios to a peer.

import { type ChildProcess, spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { arrayOf, bytesOf } from "../src/dns/bytes";
import { type Message, message, question } from "../src/dns/message";
import { Name } from "../src/dns/name";
import { A } from "../src/dns/types";
import { decodeWire } from "../src/formats/messages/wire-decode";
import { encodeWire } from "../src/formats/messages/wire-encode";

export const DNSLAB = [process.execPath, join(__dirname, "..", "bin", "dnslab.js")];
export const PORT = 5353;
/** The server under test has one core, and whatever loads it has another. */
export const [SERVER_CORE, LOAD_CORE] = ["0", "1"];
export const RUNS = Number(process.env.BENCH_RUNS ?? 5);

export interface Job {
  readonly pid: number;
  /** When it was started, by `performance.now()`. */
  readonly began: number;
  /** Its standard output and error, once it has ended. */
  readonly output: Promise<string>;
  readonly child: ChildProcess;
  stop(): Promise<string>;
}

export interface Figure {
  readonly work: string;
  /** The measurements behind the ratio, in words. */
  readonly measured: string;
  readonly value: number;
  /** What `value` counts, such as `x the ceiling` or `MB`. */
  readonly unit: string;
  readonly atLeast?: number;
  readonly atMost?: number;
}

export class Bench {
  readonly folder = mkdtempSync(join(tmpdir(), "dnslab-bench-"));
  private readonly jobs = new Set<Job>();

  /** Writes a file into the benchmark's own folder, and gives its full path. */
  write(name: string, content: string): string {
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  }

  /** Starts a program in that folder, on one core or, with `null`, on any. */
  start(command: readonly string[], core: string | null = SERVER_CORE): Job {
    const [program = "", ...args] = core === null ? command : ["taskset", "-c", core, ...command];
    const began = performance.now();
    // Extra certificates slow every Node start alike, which would flatter the ratios.
    const child = spawn(program, args, {
      cwd: this.folder,
      env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, DNSLAB_RUNTIME_DIR: join(this.folder, "run") },
      stdio: ["ignore", "pipe", "pipe"],
    });
    let text = "";
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (data) => {
        text = (text + data).slice(-1_000_000);
      });
    }
    const output = new Promise<string>((resolve, reject) => child.on("error", reject).on("close", () => resolve(text)));
    const stop = (): Promise<string> => {
      child.kill();
      this.jobs.delete(job);
      return output;
    };
    const job: Job = { pid: child.pid ?? 0, began, output, child, stop };
    this.jobs.add(job);
    return job;
  }

  /** Runs a program to its end, which must be a good one. */
  async run(command: readonly string[], core: string | null = null): Promise<{ ms: number; output: string }> {
    const job = this.start(command, core);
    const output = await job.output;
    const ms = performance.now() - job.began;
    this.jobs.delete(job);
    if (job.child.exitCode !== 0) throw new Error(`${command.join(" ")} failed:\n${output}`);
    return { ms, output };
  }

  report({ work, measured, value, unit, atLeast, atMost }: Figure): void {
    const met = value >= (atLeast ?? value) && value <= (atMost ?? value);
    const target = atLeast === undefined ? (atMost === undefined ? "" : `at most ${atMost}`) : `at least ${atLeast}`;
    console.log(
      `| ${work} | ${measured} | ${value.toFixed(value < 20 ? 2 : 0)} ${unit} | ${target && `${target}: ${met ? "met" : "MISSED"}`} |`,
    );
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.jobs].map((job) => job.stop()));
    rmSync(this.folder, { recursive: true, force: true });
  }
}

export const median = (values: readonly number[]): number =>
  [...values].sort((a, b) => a - b)[values.length >> 1] ?? Number.NaN;

/** Measures each contender in turn, round after round, so that a slow minute hits them all alike. It gives the medians. */
export async function alternate<K extends string>(
  contenders: Record<K, () => Promise<number>>,
  runs = RUNS,
): Promise<Record<K, number>> {
  const names = Object.keys(contenders) as K[];
  const results = new Map<K, number[]>(names.map((name) => [name, []]));
  for (let run = 0; run < runs; run++) for (const name of names) results.get(name)?.push(await contenders[name]());
  return Object.fromEntries(names.map((name) => [name, median(results.get(name) ?? [])])) as Record<K, number>;
}

/** Asks for a name every 2 ms until a reply is `good`, and gives the milliseconds since the job was started. */
export function firstAnswer(
  job: Job,
  name: string,
  good: (reply: Message) => boolean,
  port = PORT,
  address = "127.0.0.1",
): Promise<number> {
  const { bytes } = encodeWire(
    message({ id: 1, recursionDesired: true, authenticData: true, questions: [question(Name.parse(name), A.code)] }),
  );
  const socket = createSocket("udp4");
  const asking = setInterval(() => socket.send(arrayOf(bytes), port, address), 2);
  let giveUp: NodeJS.Timeout;
  return new Promise<number>((resolve, reject) => {
    giveUp = setTimeout(() => reject(new Error(`no good answer for ${name} in 3 minutes`)), 180_000);
    socket.on("message", (reply) => good(decodeWire(bytesOf(reply))) && resolve(performance.now() - job.began));
    void job.output.then((output) => reject(new Error(`the server ended before it answered:\n${output}`)));
  }).finally(() => {
    clearInterval(asking);
    clearTimeout(giveUp);
    socket.close();
  });
}

/** A process's resident memory: the most that it has had, or with `VmRSS` what it has now. */
export function megabytes(pid: number, field: "VmHWM" | "VmRSS" = "VmHWM"): number {
  return Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;
}

/** The processor time that a process has used, in all its threads. */
export function cpuSeconds(pid: number): number {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8")
    .replace(/^.*\) /s, "")
    .split(" ");
  return (Number(fields[11]) + Number(fields[12])) / 100;
}
