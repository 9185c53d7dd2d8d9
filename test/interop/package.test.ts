// dnslab as it reaches a user: packed, and outside the checkout.

import { cpSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { workspace } from "../support/command";
import { ROOT } from "../support/files";
import { project, under } from "../support/imported";

const contents = (folder: string) =>
  readdirSync(folder, { recursive: true }).map((path) => `${path} ${statSync(join(folder, String(path))).mtimeMs}`);

test("the packed package runs its commands with only its own dependencies, and writes nothing into itself", async () => {
  const space = workspace(
    under("theirs", { ...project(), "net.xml": '<?xml version="1.0"?><scenario><devices/><links/></scenario>' }),
  );
  // Node 20 and 22 began without `require` of ES modules, so no dependency may need it.
  if (process.features.require_module) space.env.NODE_OPTIONS = "--no-experimental-require-module";
  const packed = await space.exec("npm", ["pack", "--json", "--ignore-scripts", "--pack-destination", space.folder], {
    cwd: ROOT,
  });
  const [{ filename }] = Object.values(JSON.parse(packed.stdout));
  expect((await space.exec("tar", ["-xzf", filename])).code).toBe(0);
  // There is no registry here, so the dependencies are the checkout's, less those for development.
  const needed = (await space.exec("npm", ["ls", "--omit=dev", "--all", "--parseable"], { cwd: ROOT })).stdout
    .trim()
    .split("\n")
    .slice(1);
  for (const path of needed) cpSync(path, join(space.folder, path.slice(ROOT.length)), { recursive: true });

  const installed = join(space.folder, "package");
  const before = contents(installed);
  const dnslab = (...args: string[]) => space.exec(join(installed, "bin/dnslab.js"), args);
  const up = space.launch(join(installed, "bin/dnslab.js"), ["up"]);
  await up.printed(/The lab course is up: 16 servers/);
  expect((await dnslab("query", "www.dcba.otpx", "--short")).stdout).toBe("200.0.2.4\n");
  expect((await dnslab("query", "www.dcba.otpx", "--short", "--tls")).stdout).toBe("200.0.2.4\n");
  expect((await dnslab("web", "--export", "lab.html")).stdout).toMatch(/^Wrote lab.html/);
  const web = space.launch(join(installed, "bin/dnslab.js"), ["web", "--no-open"]);
  await web.printed(/http:\S+/);
  expect(await (await fetch(/http:\S+/.exec(web.stdout)[0])).text()).toContain("<title>course - dnslab</title>");
  await web.stop();
  await dnslab("down");

  expect(await dnslab("import", "theirs", "--out", "imported")).toMatchObject({ code: 0 });
  expect(readdirSync(join(space.folder, "imported"))).toContain("topology.yaml");
  const server = `"${join(installed, "bin/dnslab.js")}" server {config} --listen {ip}:{port}`;
  const conformed = await dnslab("conform", "authority", "--command", server, "--stage", "one-record");
  expect(conformed).toMatchObject({ code: 0, stdout: expect.stringMatching(/1 of 1 stages? passed/) });
  const logs = readdirSync(join(space.folder, "logs")).filter((name) => name !== "ca.pem");
  expect([await up.exited, logs.length, contents(installed)]).toEqual([0, 17, before]);
});
