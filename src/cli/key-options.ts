// The TSIG key of a client, given as it is to dig and nsupdate.

import { type Command, Option } from "commander";
import { keyFromFile, keyFromWord } from "../lab/client-key";
import { nodeFiles } from "../node/files";

export interface KeyFlags {
  readonly key?: string;
  readonly secret?: string;
}

export const addKeyOptions = (command: Command): Command =>
  command
    .option("-k, --key <file>", "sign with the TSIG key in this file")
    .addOption(new Option("-y, --secret <[hmac:]name:secret>", "sign with this TSIG key").conflicts("key"));

export function keyText({ key, secret }: KeyFlags): string | undefined {
  return key === undefined ? secret && keyFromWord(secret) : keyFromFile(nodeFiles, key);
}
