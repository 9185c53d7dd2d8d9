// Runs a command in a network namespace that has only loopback, where the system lets one be made. There no packet can
// leave the machine, and the tests' labs cannot collide with one that the user has running.
const { spawnSync } = require("node:child_process");
const { delimiter, join } = require("node:path");

const PYTHON_UP =
  'import fcntl,socket,struct; fcntl.ioctl(socket.socket(), 0x8914, struct.pack("16sH22x", b"lo", 0x49))';
const LOOPBACK_UP = `{ ip link set lo up || ifconfig lo up || python3 -c '${PYTHON_UP}'; } 2>/dev/null && exec "$@"`;

const path = [join(__dirname, "..", "node_modules", ".bin"), process.env.PATH, "/usr/sbin", "/sbin"].join(delimiter);
const env = { ...process.env, PATH: path };
const [command = "true", ...args] = process.argv.slice(2);
// Root inside a container may be allowed only the second form.
const isolating = [...(process.getuid?.() === 0 ? ["-n"] : []), "-rn"]
  .map((flags) => [flags, "sh", "-c", LOOPBACK_UP, "sh"])
  .find((prefix) => spawnSync("unshare", [...prefix, "true"], { env }).status === 0);

if (!isolating) console.error("No network namespace can be made here, so this runs on the machine's own loopback.");
const { status } = isolating
  ? spawnSync("unshare", [...isolating, command, ...args], { stdio: "inherit", env: { ...env, DNSLAB_ISOLATED: "1" } })
  : spawnSync(command, args, { stdio: "inherit", env });
process.exit(status ?? 1);
