import { expect, test } from "vitest";
import { readLogFolder } from "../../../src/lab/trace/log-folder";
import { writeManifest } from "../../../src/lab/trace/manifest";
import { nodeFiles } from "../../../src/node/files";
import { loadTopology } from "../../../src/node/shipped";
import { scratch } from "../../support/files";

const LINE = "18/12/2030 10:00:00 QR 10.0.0.1 1,Q,0,0,0,0;a.,A;\n";

test("lines that are not log entries are left out with a warning, and the rest are read", () => {
  const { entries, problems } = readLogFolder(nodeFiles, scratch({ "sp.log": `${LINE}\nTraceback:\n  oops\n${LINE}` }));
  expect(entries).toHaveLength(2);
  expect(problems).toMatchObject([{ line: 3, message: expect.stringContaining("this line and 1 more are left out") }]);
});

test("a folder that several labs have written to keeps the names of all their servers", () => {
  const folder = scratch();
  for (const lab of ["course", "lan", "lan"]) writeManifest(nodeFiles, folder, loadTopology(lab));
  const { manifest, problems } = readLogFolder(nodeFiles, folder);
  expect([manifest.name, manifest.servers.length, problems]).toEqual(["lan", 16 + 4, []]);
});
