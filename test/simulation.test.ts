// The portable entry, bundled for a browser and run where there is nothing but JavaScript.

import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { createContext, runInContext } from "node:vm";
import { build } from "esbuild";
import { beforeAll, expect, test } from "vitest";
import { ROOT } from "./support/files";

const shipped = Object.fromEntries(
  ["topologies", "configs", "zones"]
    .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((path) => join(folder, String(path))))
    .filter((path) => statSync(join(ROOT, path)).isFile())
    .map((path) => [path, readFileSync(join(ROOT, path), "utf8")]),
);
let context: object;

/** Runs the body of an async function in the bare context. Only JSON comes back. */
const run = async (body: string) =>
  JSON.parse(await runInContext(`(async () => { ${body} })().then(JSON.stringify)`, context));

beforeAll(async () => {
  const { outputFiles, warnings } = await build({
    entryPoints: [join(ROOT, "src/simulation.ts")],
    platform: "browser",
    bundle: true,
    write: false,
    globalName: "dnslab",
  });
  expect(warnings).toEqual([]);
  context = createContext({});
  runInContext(`${outputFiles[0].text}; const shipped = ${JSON.stringify(shipped)};`, context);
});

test("the context has nothing of a host's", async () => {
  const types = await run("return [typeof process, typeof Buffer, typeof setTimeout, typeof TextEncoder, typeof URL]");
  expect(new Set(types)).toEqual(new Set(["undefined"]));
});

test("the internet lab resolves a name, with its trace, and its filter blocks one", async () => {
  const [found, blocked] = await run(`
    const { api, stop } = await dnslab.startSimulation(dnslab.filesOf(shipped), "topologies/internet.yaml");
    const results = [];
    for (const line of ["www.example.org A", "FILTER ads.example.net A"]) {
      const { asked, explanation } = await dnslab.askTraced(api, line);
      results.push({ ...dnslab.responseData(dnslab.responseOf(asked), "dns"), lines: dnslab.explanationLines(explanation) });
    }
    await stop();
    return results;`);
  expect(found).toMatchObject({ status: "NOERROR", values: [{ name: "www.example.org.", type: "A" }] });
  expect(found.lines.join("\n")).toMatch(/RESOLVER -> ROOT-A.*RESOLVER -> ORG/s);
  expect(blocked.status).toBe("NXDOMAIN");
});

test("a lesson plays, a puzzle is verified and check finds its fault", async () => {
  const { score, marks, codes } = await run(`
    const files = dnslab.filesOf({ ...shipped, "topology.yaml": shipped["topologies/course.yaml"].replaceAll("../", "") });
    const lesson = dnslab.readLesson(files, "topologies/lessons/05-zone-transfer.yaml");
    const score = await dnslab.playLesson(lesson, files, { tell() {}, choose: async () => 0 });
    const puzzle = dnslab.filesOf(Object.fromEntries(dnslab.makePuzzle("released").files));
    const marks = [];
    for await (const mark of dnslab.verifyPuzzle(puzzle, ".")) marks.push(mark);
    const problems = new dnslab.Problems();
    dnslab.checkFile(puzzle, "topology.yaml", problems);
    return { score, marks, codes: problems.list.map(({ code }) => code) };`);
  expect(score).toEqual({ right: 2, asked: 2 });
  expect(marks.filter(({ reason }) => reason).map(({ name }) => name)).toEqual([
    "shop.indigo.town. leads to the partner's site",
  ]);
  expect(codes).toEqual(["dangling-alias"]);
});
