import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { workspace } from "../support/command";
import { ROOT } from "../support/files";

/** Runs a program of another project, which must end by itself. */
async function project(file: string, source: string, parse = JSON.parse) {
  const space = workspace({ [file]: source });
  mkdirSync(join(space.folder, "node_modules"));
  symlinkSync(ROOT, join(space.folder, "node_modules/dnslab"));
  const { stdout, stderr } = await space.exec(process.execPath, [file]);
  expect([stderr, readdirSync(space.folder).sort()]).toEqual(["", [file, "node_modules"]]);
  return parse(stdout);
}

test("two labs run at once from an ES module, and Node's own resolver can use one", async () => {
  const source = `
    import { Resolver } from "node:dns/promises";
    import { startLab } from "dnslab";
    const labs = await Promise.all([startLab("internet"), startLab("internet")]);
    const { address, port } = labs[1].addresses[labs[1].resolver];
    const resolver = new Resolver();
    resolver.setServers([address + ":" + port]);
    const results = [(await labs[0].query("nope.example.org")).status, await resolver.resolve4("www.example.com")];
    await Promise.all(labs.map((lab) => lab.stop()));
    console.log(JSON.stringify(results));`;
  expect(await project("main.mjs", source)).toEqual(["NXDOMAIN", ["192.0.2.10"]]);
});

test("CommonJS gets one export, the course's codes on request, and errors in words", async () => {
  const source = `
    const dnslab = require("dnslab");
    (async () => {
      const lab = await dnslab.startLab("course");
      const { code, flags } = await lab.query("dcba.otpx", "MX", { server: "STp", protocol: "text" });
      await lab.stop();
      console.log(JSON.stringify([Object.keys(dnslab), code, flags, await dnslab.startLab("nope.yaml").catch((e) => e.message)]));
    })();`;
  expect(await project("main.cjs", source)).toEqual([["startLab"], 2, ["A"], expect.stringContaining("nope.yaml")]);
});

test("the manual's example prints what its comment says", async () => {
  const [, source] = /```js\n(.*?)```/s.exec(readFileSync(join(ROOT, "docs/tools.md"), "utf8"));
  const [, promised] = /console\.log.*\/\/ (.*)/.exec(source);
  expect(await project("main.mjs", source, String)).toBe(`${promised}\n`);
});
