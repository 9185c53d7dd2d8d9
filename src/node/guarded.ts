import { type ChildProcess, spawn } from "node:child_process";

/**
 * Runs "$1" in a process group that ends when our end of the pipe on descriptor 3 closes. The system closes it however
 * we end, so not even SIGKILL leaves the program behind.
 */
const GUARDED = `(trap '' TERM; read _ <&3; kill -TERM 0; sleep 2; kill -KILL 0) >/dev/null 2>&1 &
exec 3<&-; exec sh -c "$1"`;

/** Starts someone's own command line. Destroying `stdio[3]` ends it, with all that it has started. */
export function spawnGuarded(line: string, cwd: string, env: NodeJS.ProcessEnv): ChildProcess {
  return spawn("sh", ["-c", GUARDED, "sh", line], {
    cwd,
    env,
    detached: true,
    stdio: ["ignore", "pipe", "pipe", "pipe"],
  });
}
