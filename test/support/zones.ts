import { Name } from "../../src/dns/name";
import { formatRecord, type RRset } from "../../src/dns/record";
import { formatProblem, Problems } from "../../src/formats/problems";
import { readDatabase } from "../../src/formats/zones/database";
import { readMasterFile, readMasterRecords } from "../../src/formats/zones/master-file";

function read(reader: typeof readDatabase, text: string, origin?: string) {
  const problems = new Problems();
  const zone = reader(text, { path: "file", problems, origin: origin ? Name.parse(origin) : undefined });
  return {
    zone,
    records: lines(zone?.records ?? []),
    problems: problems.list.map(formatProblem),
    codes: problems.list.map(({ severity, code, line }) => `${line} ${severity} ${code}`),
  };
}

export const database = (text: string, origin?: string) => read(readDatabase, text, origin);
export const masterFile = (text: string, origin?: string) => read(readMasterFile, text, origin);
export const lines = (records: RRset) => records.map((record) => formatRecord(record));

/** Records from master-file text, with complete names and a TTL of 300 where none is given. */
export function records(text: string) {
  const problems = new Problems();
  const found = [];
  const options = { path: "records", problems, origin: Name.root, defaultTtl: 300 };
  readMasterRecords(text.replace(/^ +/gm, ""), options, (record) => found.push(record));
  if (problems.errors > 0) throw new Error(problems.list.map(formatProblem).join("\n"));
  return found;
}

/** A course database with the usual head, and then these lines. */
export const courseZone = (origin: string, body: string, serial = 1) => `TTL DEFAULT 300
@ DEFAULT ${origin}
@ SOASP ns TTL
@ SOAADMIN admin TTL
@ SOASERIAL ${serial} TTL
@ SOAREFRESH 100 TTL
@ SOARETRY 10 TTL
@ SOAEXPIRE 1000 TTL
${body}
`;
