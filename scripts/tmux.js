// A terminal of a given size in a private tmux. The screenshot, the UI's tests and its benchmark all drive the UI in one.
const { join } = require("node:path");

const PATIENCE_MS = 30_000;

/**
 * @param {(args: string[]) => Promise<string>} run runs tmux with these arguments, and gives its output
 * @param {{ folder: string, width: number, height: number, command: string[] }} options
 */
async function openTerminal(run, { folder, width, height, command }) {
  /** @param {string[]} args */
  const tmux = (...args) => run(["-u", "-f", "/dev/null", "-S", join(folder, "tmux"), ...args]);
  await tmux(...`start ; set -g status off ; new -d -x ${width} -y ${height}`.split(" "), ...command);
  return {
    tmux,
    /** @param {string[]} keys */
    keys: (...keys) => tmux("send-keys", ...keys),
    /** Waits until this is on the screen. @param {string} text */
    async until(text) {
      const began = performance.now();
      while (!(await tmux("capture-pane", "-p")).includes(text)) {
        if (performance.now() - began > PATIENCE_MS) throw new Error(`the UI never showed "${text}"`);
      }
    },
  };
}

module.exports = { openTerminal };
