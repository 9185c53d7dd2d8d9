// Where dnslab itself is installed.
import { join, resolve } from "node:path";

export const PACKAGE_ROOT = resolve(__dirname, "..", "..");

/** The script that starts a supervisor's or a member's process. */
export const LAUNCHER = join(PACKAGE_ROOT, "dist", "start", "launch.js");
