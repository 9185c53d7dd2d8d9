// The tester's zones: written once as rows, and read back from the very text that the program gets.

import { type Question, question } from "../dns/message";
import { Name } from "../dns/name";
import { SOA_PARTS } from "../dns/types";
import type { Zone } from "../dns/zone";
import { formatProblem, Problems, parseType } from "../formats/problems";
import { readDatabase } from "../formats/zones/database";
import { readMasterFile } from "../formats/zones/master-file";

/** Names are whole, and the value is as a master file has it. */
export type Row = readonly [owner: string, type: string, value: string, ttl?: number];

export interface ZoneData {
  readonly zone: Zone;
  /** A master file or a course database, in the plainest form of each. */
  readonly lines: readonly string[];
}

export const questionFor = (name: string, type = "A"): Question => question(Name.parse(name), parseType(type));

export function makeZone(origin: string, rows: readonly Row[], isDns: boolean, usualTtl = 3600): ZoneData {
  const lines = isDns
    ? rows.map(([owner, type, value, ttl = usualTtl]) => `${owner} ${ttl} IN ${type} ${value}`)
    : [`@ DEFAULT ${origin}`, `TTL DEFAULT ${usualTtl}`, ...rows.flatMap((row) => databaseLines(origin, row))];
  const problems = new Problems();
  const zone = (isDns ? readMasterFile : readDatabase)(lines.join("\n"), {
    path: origin,
    problems,
    origin: Name.parse(origin),
  });
  if (!zone || problems.errors > 0) throw new Error(problems.list.map(formatProblem).join("\n"));
  return { zone, lines };
}

function databaseLines(origin: string, [owner, type, value, ttl]: Row): string[] {
  const relative = origin === "." ? owner : owner.slice(0, -origin.length - 1);
  const line = (word: string, text: string, priority = ""): string =>
    `${owner === origin ? "@" : relative} ${word} ${text} ${ttl ?? "TTL"} ${priority}`.trimEnd();
  const words = value.split(" ");
  // The course's SOA has no minimum.
  if (type === "SOA") return SOA_PARTS.slice(0, 6).map(({ mnemonic }, i) => line(mnemonic, words[i] ?? ""));
  return [type === "MX" ? line(type, words[1] ?? "", words[0]) : line(type, value)];
}

export interface Timers {
  readonly serial?: number;
  readonly refresh?: number;
  readonly retry?: number;
  readonly expire?: number;
  readonly minimum?: number;
}

export function soaRow(origin: string, primary: string, timers: Timers = {}): Row {
  const { serial = 1, refresh = 7200, retry = 900, expire = 604_800, minimum = 300 } = timers;
  return [
    origin,
    "SOA",
    `${primary} admin.${origin === "." ? "" : origin} ${serial} ${refresh} ${retry} ${expire} ${minimum}`,
  ];
}
