// How the files of a zone's keys are named.

import { toHex } from "../dns/base-encodings";
import type { Name } from "../dns/name";

/** Any byte but a letter, a digit, `-` and `_` is written as `%XX`, so that no name can make a path. */
export const filePrefix = (zone: Name): string =>
  `K${zone.labels.map((label) => label.toLowerCase().replace(/[^\w-]/g, (byte) => `%${toHex(byte)}`)).join(".")}.+`;

export const isKeyFileOf = (zone: Name, name: string): boolean =>
  /\.(key|private)$/.test(name) && name.toLowerCase().startsWith(filePrefix(zone).toLowerCase());
