import { expect, test } from "vitest";
import { dot, hierarchyGraph, mermaid } from "../../src/check/graph";
import { Hierarchy } from "../../src/check/hierarchy";
import { Problems } from "../../src/formats/problems";
import { nodeFiles } from "../../src/node/files";
import { loadTopology } from "../../src/node/shipped";
import { scratch } from "../support/files";
import { type Edit, twoDomains } from "../support/generated";

const lab = (...edits: Edit[]) => new Hierarchy(nodeFiles, loadTopology(scratch(twoDomains(...edits))), new Problems());

test("each zone is a box of its servers, and each delegation an arrow", () => {
  expect(mermaid(hierarchyGraph(lab()))).toEqual(
    expect.arrayContaining([
      '  z2["a.test.<br>SP-A-TEST (SP) 10.1.2.1<br>SS1-A-TEST (SS) 10.1.2.2"]',
      "  z0 --> z1",
      "  z1 --> z2",
      "  s11 -. root list .-> z0",
    ]),
  );
  expect(dot(hierarchyGraph(lab())).filter((line) => / z\d -> z\d;$/.test(line))).toHaveLength(6);
});

test("a name cannot break out of its box", () => {
  const odd = lab(["zones/test.db", "", 'x\\"\\]<b> NS ns1.a.test. TTL']);
  expect(mermaid(hierarchyGraph(odd))).toContain('  z7["x#92;#34;#93;#60;b#62;.test."]');
  expect(dot(hierarchyGraph(odd))).toContain('  z7 [label="x\\\\\\"]<b>.test."];');
});
