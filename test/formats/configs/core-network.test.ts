import { expect, test } from "vitest";
import { readCoreNetwork } from "../../../src/formats/configs/core-network";

const namesIn = (name: string, before = "") =>
  readCoreNetwork(
    `${before}<scenario><devices><device id="02" name="${name}" type="host"/></devices>
    <links><link node1="1" node2="02"><iface2 ip4="10.0.0.1"/></link></links></scenario>`,
  ).map((host) => host.name);

test.each([
  ["007", "007"],
  ["R&amp;D", "R&D"],
  ["Jo&#227;o", "João"],
])("a host written %s is %s", (written, name) => expect(namesIn(written)).toEqual([name]));

test("a file's own entities do not grow without limit", () => {
  const nested = Array.from({ length: 9 }, (_, i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(10)}">`).join("");
  expect(namesIn("&e9;", `<!DOCTYPE s [<!ENTITY e0 "ha">${nested}]>`).join("").length).toBeLessThan(1000);
  expect(namesIn("&e;".repeat(5000), `<!DOCTYPE s [<!ENTITY e "${"x".repeat(5000)}">]>`)).toEqual([]);
});
