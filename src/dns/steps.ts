/** Long work, such as reading a large zone, which pauses now and then so that a server can answer in between. */
export type Steps<T> = Generator<void, T, void>;

/** How many lines or records make one step. That is a few milliseconds. */
export const STEP = 2000;

/** Does all the steps with no pause. */
export function atOnce<T>(steps: Steps<T>): T {
  for (;;) {
    const { done, value } = steps.next();
    if (done) return value;
  }
}

export async function inTurns<T>(steps: Steps<T>, time: { nextTurn(): Promise<void> }): Promise<T> {
  for (;;) {
    const { done, value } = steps.next();
    if (done) return value;
    await time.nextTurn();
  }
}
