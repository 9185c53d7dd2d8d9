// The page is a function of its state. Whoever changes the state says so here, and the whole page is drawn again.

let draw = (): void => {};
let timer: number | undefined;
let lastCostMs = 0;

export function drawWith(render: () => void): void {
  draw = render;
  redraw();
}

/** For what the user has just done. */
export function redraw(): void {
  clearTimeout(timer);
  timer = undefined;
  const began = performance.now();
  draw();
  lastCostMs = performance.now() - began;
}

/** For what the lab does. However fast its events come, drawing takes a small part of the time. */
export function redrawSoon(): void {
  timer ??= setTimeout(redraw, Math.max(30, 5 * lastCostMs));
}
