/** Serial numbers wrap around: `a` is newer when it is less than half the circle ahead of `b` (RFC 1982 §3.2). */
export function isNewerSerial(a: number, b: number): boolean {
  const ahead = (a - b) >>> 0;
  return ahead > 0 && ahead < 2 ** 31;
}

export const newestSerial = (serials: readonly (number | undefined)[]): number | undefined =>
  serials.reduce((a, b) => (a === undefined || (b !== undefined && isNewerSerial(b, a)) ? b : a), undefined);

/** The serial after `last`, or `wanted` if that is further on. */
export function nextSerial(last: number, wanted = last): number {
  return isNewerSerial(wanted, last) ? wanted : (last + 1) >>> 0;
}
