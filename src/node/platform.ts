import type { Platform } from "../runtime/runtime";
import { nodeCrypto } from "./crypto";
import { nodeFiles } from "./files";
import { nodeSockets } from "./net/sockets";
import { secureRandom } from "./random";
import { systemTime } from "./time";

/** This machine. */
export const nodePlatform: Platform = {
  sockets: nodeSockets,
  time: systemTime,
  random: secureRandom,
  files: nodeFiles,
  crypto: nodeCrypto,
};
