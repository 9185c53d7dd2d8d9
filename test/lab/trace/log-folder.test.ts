import { appendFileSync, mkdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readLogFolder } from "../../../src/lab/trace/log-folder";
import { writeManifest } from "../../../src/lab/trace/manifest";
import { nodeFiles } from "../../../src/node/files";
import { loadTopology } from "../../../src/node/shipped";
import { UiState } from "../../../src/ui/state";
import { replayLogs } from "../../../src/views/log-replay";
import { scratch } from "../../support/files";
import { twoDomains } from "../../support/generated";

const LINE = "18/12/2030 10:00:00 QR 10.0.0.1 1,Q,0,0,0,0;a.,A;\n";

test("lines that are not log entries are left out with a warning, and the rest are read", () => {
  const { entries, problems } = readLogFolder(nodeFiles, scratch({ "sp.log": `${LINE}\nTraceback:\n  oops\n${LINE}` }));
  expect(entries).toHaveLength(2);
  expect(problems).toMatchObject([{ line: 3, message: expect.stringContaining("this line and 1 more are left out") }]);
});

test("a folder that several labs have written to keeps the names of all their servers", () => {
  const folder = scratch();
  for (const lab of ["course", "lan", "lan"]) writeManifest(nodeFiles, folder, loadTopology(lab), renameSync);
  const { manifest, problems } = readLogFolder(nodeFiles, folder);
  expect([manifest.name, manifest.servers.length, problems]).toEqual(["lan", 16 + 4, []]);
});

test("labs that share a folder are shown apart, even with the same name and servers", () => {
  const folder = scratch();
  const [first, second] = [scratch(twoDomains()), scratch(twoDomains())];
  for (const [run, lab] of [first, "lan", second, first].entries()) {
    const topology = loadTopology(lab);
    writeManifest(nodeFiles, folder, topology, renameSync);
    const { name } = topology.servers[0];
    mkdirSync(join(folder, name), { recursive: true });
    appendFileSync(join(folder, name, "all.log"), `18/12/2030 10:00:0${run} EV 127.0.0.1 run${run}\n`);
  }
  const shown = (lab?: string) => replayLogs(nodeFiles, folder, UiState, lab);
  const lines = (lab?: string) => shown(lab).log.map(({ event, entry }) => `${event.server} ${entry.data}`);
  expect([lines(), lines("lab-2")]).toEqual([["SP-ROOT run0", "SP-ROOT run3"], ["SP-ROOT run2"]]);
  expect(shown().message.text).toContain("also has those of lan, lab-2");
  expect(readLogFolder(nodeFiles, folder).entries).toHaveLength(4);
  expect(() => shown("other")).toThrow("it has lab, lan, lab-2");
});
