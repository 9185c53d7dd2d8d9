// The student's program as a process group: started through the shell, listened to, and always ended.

import { randomUUID } from "node:crypto";
import { constants } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { stripVTControlCharacters } from "node:util";
import { PLACEHOLDERS, type Placeholders, type Program } from "../../conform/host";
import { LIMITS } from "../../dns/limits";
import { spawnGuarded } from "../guarded";
import { shellWord } from "../shell-word";
import { daemonsOf, socketsOfGroup } from "./processes";

const [TAIL_BYTES, TAIL_LINES, LINE_LENGTH] = [8192, 12, 200];
/** How long it has between SIGTERM and SIGKILL. */
const STOPPING_MS = 1000;
const POLL_MS = 50;
const PLACEHOLDER = new RegExp(`(?<!\\$)\\{(${PLACEHOLDERS.join("|")})\\}`, "g");

/** `enter` are the words that run a command in another network. */
export function startProgram(command: string, cwd: string, values: Placeholders, enter?: readonly string[]): Program {
  const line = command.replace(PLACEHOLDER, (_, key: keyof Placeholders) => shellWord(values[key] ?? ""));
  const variables = PLACEHOLDERS.map((key) => [`DNSLAB_${key.toUpperCase().replace("-", "_")}`, values[key]]);
  const run = randomUUID();
  // Python would otherwise hold back what it prints into a pipe.
  const env = { PYTHONUNBUFFERED: "1", ...process.env, ...Object.fromEntries(variables), DNSLAB_RUN: run };
  const child = spawnGuarded(enter ? ["exec", ...enter, "sh", "-c", shellWord(line)].join(" ") : line, cwd, env);
  const daemons = (): number[] => (child.pid ? daemonsOf(child.pid, `DNSLAB_RUN=${run}`) : []);
  const signal = (name: NodeJS.Signals): void => {
    for (const target of child.pid ? [-child.pid, ...daemons()] : []) {
      try {
        process.kill(target, name);
      } catch {
        // It has ended already.
      }
    }
  };

  let tail = Buffer.alloc(0);
  let printed = 0;
  const outputs = [child.stdout, child.stderr].filter((output) => output !== null);
  /** The pipes close when the last process that shares them has ended. */
  const drained = Promise.all(outputs.map((output) => new Promise((closed) => output.on("close", closed))));
  const ended = new Promise<string>((resolve) => {
    for (const output of outputs) {
      output.on("data", (bytes: Buffer) => {
        tail = Buffer.concat([tail, bytes.subarray(-TAIL_BYTES)]).subarray(-TAIL_BYTES);
        printed += bytes.length;
        if (printed <= LIMITS.conformOutputBytes) return;
        resolve(`flooded its output with more than ${LIMITS.conformOutputBytes / 2 ** 20} MiB, and was stopped`);
        signal("SIGKILL");
      });
    }
    child.on("error", (error) => resolve(`could not be started (${error.message})`));
    // A moment later, so that its last words have been read.
    child.on("exit", (code, name) => setTimeout(resolve, 30, howEnded(code, name)));
  });

  return {
    ended,
    output: () =>
      stripVTControlCharacters(tail.toString())
        .split(/\r?\n/)
        .filter((text) => text.trim() !== "")
        .slice(-TAIL_LINES)
        .map((text) => text.replaceAll("\t", "  ").slice(0, LINE_LENGTH)),
    sockets: () => (child.pid ? socketsOfGroup(child.pid) : undefined),
    async stop() {
      for (const name of ["SIGTERM", "SIGKILL"] as const) {
        signal(name);
        const deadline = Date.now() + STOPPING_MS;
        await Promise.race([drained, sleep(STOPPING_MS, undefined, { ref: false })]);
        while (daemons().length > 0 && Date.now() < deadline) await sleep(POLL_MS);
      }
      for (const pipe of child.stdio) pipe?.destroy();
    },
  };
}

/** The shell reports a signal that ended its command as 128 and the signal's number. */
function howEnded(code: number | null, signal: string | null): string {
  const name = signal ?? Object.entries(constants.signals).find(([, number]) => number + 128 === code)?.[0];
  return name ? `crashed with ${name}` : `exited with code ${code}`;
}
