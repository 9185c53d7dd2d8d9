/** `all.3.log` is the third file that `all.log` has filled. */
export function rotationOf(name: string): { readonly base: string; readonly number: number } {
  const [, stem, number, ending = ""] = /^(.+)\.(\d+)(\.[^.\d]*)?$/.exec(name) ?? [];
  return stem ? { base: stem + ending, number: Number(number) } : { base: name, number: Number.POSITIVE_INFINITY };
}
