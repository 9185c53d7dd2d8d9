import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import {
  formatProgress,
  NO_PROGRESS,
  nextLesson,
  parseProgress,
  standingIn,
  withStep,
} from "../../../src/teach/lessons/progress";
import { COURSE } from "../../../src/teach/lessons/tracks";

test("progress goes on with the lesson that was left, and then with the next in its track", () => {
  expect(nextLesson(NO_PROGRESS)).toBe("open-a-site");
  const left = withStep(withStep(NO_PROGRESS, "delegate", 3), "/home/own.yaml", 2);
  expect(nextLesson(left)).toBe("delegate");
  expect(nextLesson(withStep(left, "delegate", "end"))).toBe("add-a-secondary");
  expect(nextLesson(withStep(left, COURSE.at(-1), "end"))).toBe("open-a-site");
  expect(nextLesson(COURSE.reduce((all, name) => withStep(all, name, "end"), left))).toBeUndefined();
});

test("a lesson that is taken again stays done", () => {
  expect(standingIn(withStep(withStep(NO_PROGRESS, "mail", "end"), "mail", 2), "mail")).toMatchObject({
    step: 2,
    done: true,
  });
});

test("version 1 is read, and keys that it does not know are kept", () => {
  const text = '{"version":1,"note":"x","lessons":[{"name":"mail","step":2,"done":false,"at":5}]}';
  expect(JSON.parse(formatProgress(withStep(parseProgress(text), "mail", 3)))).toEqual(
    JSON.parse(text.replace(":2", ":3")),
  );
});

test.each([
  ['{"version":2}', /newer/],
  ['{"version":1,"lessons":[{"name":"mail","step":0,"done":false}]}', /not a list/],
  ["null", /not a list/],
  ['{"version":1,', /not JSON/],
])("%s is refused", (text, reason) => {
  expect(() => parseProgress(text)).toThrow(reason);
});

test("a lesson is done only when the student has done each task that was shown", () => {
  const after = (progress, ...milestones) => milestones.reduce((now, each) => withStep(now, "mail", each), progress);
  const shown = after(NO_PROGRESS, { task: 1, isOwn: true }, { task: 3, isOwn: false }, 4, "end");
  expect(standingIn(parseProgress(formatProgress(shown)), "mail")).toEqual({
    name: "mail",
    step: 3,
    done: false,
    shown: [3],
  });
  expect(standingIn(after(shown, 4, "end"), "mail").done).toBe(false);
  expect(standingIn(after(shown, { task: 3, isOwn: true }, "end"), "mail")).toEqual({
    name: "mail",
    step: 1,
    done: true,
  });
});

test("progress that a release wrote opens whole, and what was done stays done", () => {
  const text = readFileSync("test/released/files/progress.json", "utf8");
  expect(parseProgress(text)).toEqual(JSON.parse(text));
  const again = withStep(withStep(parseProgress(text), "open-a-site", { task: 4, isOwn: false }), "open-a-site", "end");
  expect([standingIn(again, "open-a-site").done, standingIn(again, "mail").step]).toEqual([true, 3]);
});
