/** Whether a person is at both ends, on a terminal that can draw a screen. */
export const isTerminal = (): boolean =>
  Boolean(process.stdout.isTTY && process.stdin.isTTY) && process.env.TERM !== "dumb";
