import { expect, test } from "vitest";
import { sameData } from "../../src/dns/difference";
import { atOnce, STEP } from "../../src/dns/steps";
import { courseZone, database } from "../support/zones";

const hosts = Array.from({ length: 3 * STEP }, (_, i) => `h${i} A 10.0.0.1 TTL`);
const zone = (lines: string[]) => database(courseZone("a.", ["@ NS h0 TTL", ...lines].join("\n"))).zone;

test("two large zones are compared with pauses, whatever the order of their lines", () => {
  expect([...sameData(zone(hosts), zone(hosts))]).toHaveLength(3);
  expect(atOnce(sameData(zone(hosts), zone(hosts.toReversed())))).toBe(true);
});

test.each(["z A 10.0.0.2 TTL", "z A 10.0.0.1 7", "z A 10.0.0.1 TTL 5", "z A 10.0.0.1:5353 TTL"])(
  "a last line that becomes %s is a change",
  (line) => expect(atOnce(sameData(zone([...hosts, "z A 10.0.0.1 TTL"]), zone([...hosts, line])))).toBe(false),
);
