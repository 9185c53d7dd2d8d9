// The page has no font of its own, so how wide a label is depends on the machine.

const context = document.createElement("canvas").getContext("2d");
const widths = new Map<string, number>();
const MOST_KEPT = 5000;

/** In bold, which is the widest that any label gets. */
export function textWidth(text: string, pixels: number): number {
  if (context && !widths.has(text)) {
    if (widths.size >= MOST_KEPT) widths.clear();
    context.font = `700 100px ${getComputedStyle(document.documentElement).fontFamily}`;
    widths.set(text, context.measureText(text).width / 100);
  }
  return pixels * (widths.get(text) ?? 0.7 * text.length);
}

/** The page's unit of size in pixels. It is larger on a large screen. */
export const remPixels = (): number => Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
