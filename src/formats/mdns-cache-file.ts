// The file in which a browser's cache lasts across runs.

import { fromHex } from "../dns/base-encodings";
import { Words } from "../dns/fields/common";
import { Name } from "../dns/name";
import { makeRecord, type ResourceRecord } from "../dns/record";
import { formatGeneric, parseData, typeName } from "../dns/types";
import { parseType } from "./problems";
import { splitWords } from "./text-file";

const VERSION = 1;

/** A record with a TTL of 0 is a goodbye. It is kept so that another browser's older copy cannot bring the record back. */
export interface SavedRecord {
  readonly record: ResourceRecord;
  /** Milliseconds since 1970. */
  readonly heardAt: number;
}

export function writeSaved(entries: readonly SavedRecord[]): string {
  const records = entries.map(({ record: { name, type, ttl, data }, heardAt }) => ({
    name,
    type: typeName(type),
    ttl,
    data: formatGeneric(data),
    heardAt: Math.round(heardAt),
  }));
  return `${JSON.stringify({ version: VERSION, records })}\n`;
}

/** `newer` is a later dnslab's file, which must be left as it is. */
export function readSaved(text: string): SavedRecord[] | "damaged" | "newer" {
  try {
    const { version, records } = JSON.parse(text) as {
      version: number;
      records: { name: string; type: string; ttl: number; data: string; heardAt: number }[];
    };
    if (version > VERSION) return "newer";
    if (
      version !== VERSION ||
      !records.every(({ ttl, heardAt }) => ttl >= 0 && Number.isInteger(ttl) && Number.isFinite(heardAt))
    )
      return "damaged";
    return records.map(({ name, type, ttl, data, heardAt }) => {
      const code = parseType(type);
      // An empty TXT record is against the rules, but devices send them.
      return {
        heardAt,
        record: makeRecord(
          Name.parse(name),
          code,
          ttl,
          type === "TXT" ? fromHex(data.split(" ")[2] ?? "") : parseData(code, new Words(splitWords(data), Name.parse)),
        ),
      };
    });
  } catch {
    return "damaged";
  }
}
