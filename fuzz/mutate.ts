import type { Bytes } from "../src/dns/bytes";
import type { Random } from "../src/runtime/random";

/** Pieces that mean something in one of the formats, or sit at the edge of a range. */
const TOKENS: readonly Bytes[] = [
  ...'\0 \x01 \x3f \x40 \x7f \x80 \xc0 \xc0\x0c \xff \xff\xff \xff\xfe \xef\xbb\xbf \xc3\xa9 \x1b \n \r \t . .. @ * \\ \\. \\# \\255 \\256 " "" ( ) ; # , : = $ + - ! ^ | / [ ] { }'.split(
    " ",
  ),
  ..."0 1 255 256 65535 65536 2147483648 4294967295 4294967296 99999999999999999999 1w -1 1e9 NaN __proto__ constructor".split(
    " ",
  ),
  ..."DEFAULT TTL SOA SOASERIAL SOAMINIMUM CNAME DNAME PTR MX TXT LOC SVCB NSEC TYPE0 TYPE41 TYPE65535 IN $ORIGIN $TTL $INCLUDE $GENERATE".split(
    " ",
  ),
  " ",
  "x".repeat(64),
];

/** One of the seeds, with one to four small changes. */
export function mutate(seeds: readonly Bytes[], random: Random): Bytes {
  const pick = (list: readonly Bytes[]): Bytes => list[random(list.length)] ?? "";
  const piece = (from: Bytes): Bytes => {
    const start = random(from.length + 1);
    return from.slice(start, start + random(24));
  };
  let input = pick(seeds);
  for (let changes = 1 + random(4); changes > 0; changes--) {
    const at = random(input.length + 1);
    const splice = (length: number, put: Bytes): Bytes => input.slice(0, at) + put + input.slice(at + length);
    const kinds = [
      () => splice(1, String.fromCharCode(random(256))),
      () => splice(1, String.fromCharCode((input.charCodeAt(at) || 0) ^ (1 << random(8)))),
      () => splice(1 + random(8), ""),
      () => splice(0, pick(TOKENS)),
      () => splice(/^[\w.]*/.exec(input.slice(at))?.[0].length ?? 0, pick(TOKENS)),
      () => splice(random(4), piece(pick(seeds))),
      () => splice(0, piece(input).repeat(random(50) === 0 ? 300 : 2)),
      () => input.slice(0, at),
    ];
    input = kinds[random(kinds.length)]?.() ?? input;
  }
  return input;
}
