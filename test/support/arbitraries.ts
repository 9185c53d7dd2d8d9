import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { Name } from "../../src/dns/name";
import { makeRecord } from "../../src/dns/record";
import { A, AAAA, CNAME, MX, NS, SRV, TXT } from "../../src/dns/types";
import { masterFile } from "./zones";

export const SEEDED = { seed: 1035, numRuns: 300 };

export const everyType = masterFile(readFileSync(join(__dirname, "every-type.zone"), "utf8"));

/** Bytes that lean towards those with a meaning in some format. */
export const bytes = (minLength: number, maxLength: number) =>
  fc.string({
    minLength,
    maxLength,
    unit: fc.oneof(
      fc.constantFrom(...'aB1.,;#\\" \n@()'),
      fc.nat(255).map((code) => String.fromCharCode(code)),
    ),
  });

export const name = fc
  .array(fc.oneof(fc.constantFrom("lab", "Test", "*"), bytes(1, 8)), { maxLength: 4 })
  .map((labels) => Name.fromLabels(labels));

const short = fc.nat(0xffff);
const typed = fc.oneof(
  bytes(4, 4).map((data) => [A.code, data]),
  bytes(16, 16).map((data) => [AAAA.code, data]),
  fc.tuple(
    fc.constantFrom(NS.code, CNAME.code),
    name.map(({ wire }) => wire),
  ),
  fc.record({ preference: short, exchange: name }).map((value) => [MX.code, MX.write(value)]),
  fc.record({ priority: short, weight: short, port: short, target: name }).map((value) => [SRV.code, SRV.write(value)]),
  fc.array(bytes(0, 12), { minLength: 1, maxLength: 3 }).map((strings) => [TXT.code, TXT.write({ strings })]),
  bytes(0, 6).map((data) => [65000, data]),
  fc.constantFrom(everyType.zone.soa, ...everyType.zone.records).map(({ type, data }) => [type, data]),
);

export const record = fc
  .tuple(name, typed, fc.oneof(fc.nat(300), fc.nat(2 ** 31 - 1)))
  .map(([owner, [type, data], ttl]) => makeRecord(owner, type as number, ttl, data as string));
