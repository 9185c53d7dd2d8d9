import type { Platform } from "../runtime/runtime";
import { nodeCrypto } from "./crypto";
import { nodeFiles } from "./files";
import { secureRandom } from "./random";
import { nodeSockets } from "./sockets";
import { systemTime } from "./time";

/** This machine. */
export const nodePlatform: Platform = {
  sockets: nodeSockets,
  time: systemTime,
  random: secureRandom,
  files: nodeFiles,
  crypto: nodeCrypto,
};
