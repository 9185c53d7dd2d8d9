/** How long a process may take to stop before it just exits. */
const GRACE_MS = 8000;

/**
 * Has `stop` run once before the process exits: on a signal, on a bug, or when the function that this returns is
 * called. Exiting any other way would lose the log lines that are still on their way to the disk.
 */
export function exitThrough(
  stop: (reason: string) => Promise<void>,
  signals: readonly NodeJS.Signals[] = ["SIGINT", "SIGTERM"],
): (reason: string, code?: number) => void {
  let stopping = false;
  const exit = (reason: string, code = 0): void => {
    if (stopping) return;
    stopping = true;
    setTimeout(() => process.exit(1), GRACE_MS);
    stop(reason).then(
      () => process.exit(code),
      () => process.exit(1),
    );
  };
  for (const signal of signals) process.on(signal, () => exit(signal));
  process.on("uncaughtException", (error) => {
    if (!stopping) console.error(error);
    exit(`crashed: ${error.message}`, 1);
  });
  return exit;
}
