import { homedir } from "node:os";
import { join } from "node:path";

/** Where dnslab keeps what belongs to the user, and to no lab's folder. */
export const stateFolder = (): string =>
  join(process.env.XDG_STATE_HOME || join(homedir(), ".local", "state"), "dnslab");
