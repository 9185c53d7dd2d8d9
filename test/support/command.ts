// Drives the built command, as a user would.

import { spawn } from "node:child_process";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { type Files, ROOT, scratch, writeFiles } from "./files";

export const BIN = join(ROOT, "bin", "dnslab.js");

export function isAlive(pid: number) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/**
 * A folder to work in, with a control folder of its own so that it sees no other lab. What it starts is ended when
 * the test is, or by `cleanup` if one is given.
 */
export function workspace(files: Files = {}, cleanup: (end: () => Promise<void>) => void = onTestFinished) {
  const removals = [];
  const folder = scratch(files, (remove) => removals.push(remove));
  const env = {
    ...process.env,
    DNSLAB_RUNTIME_DIR: scratch({}, (remove) => removals.push(remove)),
    XDG_CACHE_HOME: scratch({}, (remove) => removals.push(remove)),
    XDG_STATE_HOME: scratch({}, (remove) => removals.push(remove)),
    NO_COLOR: "1",
    npm_command: "",
  };
  const running = new Set<ReturnType<typeof launch>>();

  /** Starts any program. Its output so far is in `stdout` and `stderr`. */
  function launch(program: string, args: string[], options = {}) {
    const child = spawn(program, args, { cwd: folder, env, stdio: ["ignore", "pipe", "pipe"], ...options });
    const job = {
      child,
      stdout: "",
      stderr: "",
      exited: new Promise<number | string>((resolve, reject) =>
        child.on("error", reject).on("close", (code, signal) => resolve(code ?? signal)),
      ),
      stop(signal: NodeJS.Signals = "SIGTERM") {
        child.kill(signal);
        return job.exited;
      },
      /** Waits until it has printed this. */
      printed: (pattern: RegExp) => expect.poll(() => job.stdout + job.stderr, { interval: 20 }).toMatch(pattern),
    };
    child.stdout?.setEncoding("utf8").on("data", (text) => {
      job.stdout += text;
    });
    child.stderr?.setEncoding("utf8").on("data", (text) => {
      job.stderr += text;
    });
    running.add(job);
    return job;
  }

  async function exec(program: string, args: string[], options = {}) {
    const job = launch(program, args, options);
    return { code: await job.exited, stdout: job.stdout, stderr: job.stderr };
  }

  const words = (args: string | string[]) => (typeof args === "string" ? args.split(" ").filter(Boolean) : args);
  const run = (args: string | string[], options = {}) => exec(process.execPath, [BIN, ...words(args)], options);
  const start = (args: string | string[], options = {}) => launch(process.execPath, [BIN, ...words(args)], options);
  const detached = [];

  cleanup(async () => {
    for (const pid of detached) if (isAlive(pid)) process.kill(pid, "SIGTERM");
    await Promise.allSettled([...running].map((job) => job.stop()));
    for (let i = 0; i < 500 && detached.some(isAlive); i++) await new Promise((resolve) => setTimeout(resolve, 20));
    for (const remove of removals) remove();
  });

  async function json(args: string | string[]) {
    const result = await run([...words(args), "--json"]);
    if (result.stdout === "") throw new Error(`dnslab ${args} printed no JSON: ${result.stderr}`);
    return JSON.parse(result.stdout);
  }

  return {
    folder,
    env,
    launch,
    exec,
    run,
    start,
    json,
    write: (more: Files) => writeFiles(folder, more),

    /** `dnslab up -d`, which must succeed. */
    async up(args: string | string[] = []) {
      const result = await run(["up", "-d", ...words(args)]);
      if (result.code !== 0) throw new Error(`dnslab up failed: ${result.stderr}`);
      detached.push((await json(["ps", "--lab", /The lab (\S+) is up/.exec(result.stdout)[1]])).pid);
      return result;
    },

    /** `dnslab server`, once it listens. */
    async server(args: string | string[]) {
      const job = start(["server", ...words(args)]);
      await job.printed(/ ST 127\.0\.0\.1 Port=/);
      return job;
    },
  };
}

/** A workspace for all the tests of a file or a `describe`. Call it in `beforeAll`, and return its `end`. */
export function sharedWorkspace(files: Files = {}) {
  let end: () => Promise<void>;
  const space = workspace(files, (given) => {
    end = given;
  });
  return { ...space, end };
}
