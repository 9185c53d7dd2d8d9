import { expect, test } from "vitest";
import { chosenOption } from "../../../src/cli/teach/student";

const OPTIONS = ["A root server", "No, it only refers", '"No such name"', "Nothing", "1"];

test.each([
  ["2", 1],
  ["1", 0],
  ["b", 1],
  ["C)", 2],
  ["a", 0],
  ["nothing", 3],
  ["no such name", 2],
  ["No it", 1],
  ["no", undefined],
  ["noth", undefined],
  ["6", undefined],
  ["f", undefined],
  ["?", undefined],
])("%j chooses option %s", (typed, index) => {
  expect(chosenOption(OPTIONS, typed)).toBe(index);
});

test("an option that is a letter comes before the option in that place", () => {
  expect(chosenOption(["MX", "A"], "a")).toBe(1);
});
