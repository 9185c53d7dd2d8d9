/** Serial numbers wrap around: `a` is newer when it is less than half the circle ahead of `b` (RFC 1982 §3.2). */
export function isNewerSerial(a: number, b: number): boolean {
  const ahead = (a - b) >>> 0;
  return ahead > 0 && ahead < 2 ** 31;
}
