import { existsSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { askSocket, query } from "../support/client";
import { isAlive, workspace } from "../support/command";
import { labFiles } from "../support/simulate";
import { courseZone } from "../support/zones";

const zone = (body = "", serial = 1) => courseZone("lab.", `@ NS ns TTL\nns A 10.7.0.2 TTL\n${body}`, serial);
const SERVERS = {
  SP: ["10.7.0.2", "lab. DB lab.db\nlab. SS 10.7.0.3"],
  SS: ["10.7.0.3", "lab. SP 10.7.0.2"],
  SR: ["10.7.0.4", "lab. DD 10.7.0.3"],
} as const;
const small = (files = {}) => workspace(labFiles(SERVERS, { "lab.db": zone(), ...files }, "name: small"));
const pids = async (space): Promise<number[]> => (await space.json("ps")).servers.map(({ pid }) => pid);

test.each(["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"] as const)(
  "%s to the supervisor leaves no server behind, and the next up works",
  async (signal) => {
    const space = small();
    const up = space.start("up");
    await up.printed(/The lab small is up: 3 servers.*Try:/s);
    const servers = await pids(space);
    expect(new Set([up.child.pid, ...servers]).size).toBe(4);
    await space.run("query ns.lab");
    await up.printed(/SR +\d\d\/\d\d\/\d{4} \d\d:\d\d:\d\d QR 127\.0\.0\.1:\d+ \d+,Q,0,0,0,0;ns\.lab\.,A;/);
    expect(await up.stop(signal)).toBe(signal === "SIGKILL" ? signal : 0);
    await expect.poll(() => servers.filter(isAlive)).toEqual([]);
    expect(readFileSync(join(space.folder, "logs/SR/SR.log"), "utf8")).toMatch(/ RP .*\n.* SP 127\.0\.0\.1 .+\n$/);
    await space.up();
    expect((await space.run("query ns.lab --short")).stdout).toBe("10.7.0.2\n");
  },
);

test("a server is stopped, started and reloaded by name, and a crashed one shows its reason", async () => {
  const space = small();
  await space.up();
  const [primary, secondary] = await pids(space);
  process.kill(secondary, "SIGKILL");
  await expect.poll(async () => (await space.run("ps")).stdout).toMatch(/SS +SS +crashed .*reason: killed by SIGKILL/);
  expect(await space.run("query SS ns.lab -t 0.2")).toMatchObject({
    code: 9,
    stderr: expect.stringContaining('it is crashed, and "dnslab start SS" starts it'),
  });

  space.write({ "lab.db": zone("w A 10.1.1", 2) });
  expect(await space.run("reload sp")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^lab\.db:11: error: /),
  });
  space.write({ "lab.db": zone("w A 10.1.1.1 TTL", 2) });
  expect(await space.run("reload 10.7.0.2")).toMatchObject({ code: 0, stderr: "" });
  expect((await space.run("start SS")).stdout).toBe("SS is up.\n");
  expect((await space.run("query SS w.lab --short")).stdout).toBe("10.1.1.1\n");

  await space.run("stop SP");
  expect([isAlive(primary), (await space.json("ps")).servers[0].state]).toEqual([false, "down"]);
  expect(await space.run("stop SQ")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("the lab has no server SQ"),
  });
});

test("down returns when all is gone, and the logs can still be read", async () => {
  const space = small();
  await space.up("--logs elsewhere");
  const servers = await pids(space);
  expect(await space.run("up -d")).toMatchObject({ code: 1, stderr: expect.stringContaining("is running already") });
  expect((await space.run("down", { cwd: "/" })).stdout).toBe("The lab small is down.\n");
  expect(servers.filter(isAlive)).toEqual([]);
  expect(await space.run("ps")).toMatchObject({ code: 1, stderr: expect.stringContaining("no lab is running") });
  expect((await space.run("logs --logs elsewhere --type zt SS")).stdout).toMatch(
    /^SS \S+ \S+ ZT 10\.7\.0\.2:5200 SS lab\. serial=1 entries=10 ms=\d+\n$/,
  );
  expect(existsSync(join(space.folder, "logs"))).toBe(false);
});

test.each(["", "--single-process"])(
  "a port that is taken is an error that names it, and nothing is left running %s",
  async (flag) => {
    const squatter = createServer();
    await new Promise<void>((resolve) => squatter.listen(5300, "127.7.0.3", resolve));
    onTestFinished(() => void squatter.close());
    const space = small();
    expect(await space.run(`up -d ${flag}`)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(
        /^error: SS \(10\.7\.0\.3:5300\): cannot listen on 127\.7\.0\.3:5300 \(TCP\): the address is in use; /,
      ),
    });
    expect(await askSocket("127.7.0.2", 5300, query("lab", "NS"), "text", 200)).toBeUndefined();
    expect((await space.run("ps")).code).toBe(1);
  },
);

test("a lab with broken files lists every error and does not start", async () => {
  const { code, stderr } = await small({ "lab.db": zone("w B x TTL"), "SR.conf": "lab. DD nowhere" }).run("up");
  expect([code, stderr.match(/^\S+:\d+: error/gm)]).toEqual([1, ["lab.db:11: error", "SR.conf:1: error"]]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("two labs run side by side, through sockets that only their user can open", async () => {
  const space = small({ "other.yaml": "servers:\n  ONLY: { address: 10.7.0.2, config: SP.conf }" });
  await space.up("--single-process");
  await space.up("other.yaml --single-process --network ports");
  expect((await space.run("ps")).stderr).toMatch(/several labs are running .* --lab NAME/);
  expect((await space.run("query ONLY ns.lab --short --lab other")).stdout).toBe("10.7.0.2\n");
  expect(statSync(space.env.DNSLAB_RUNTIME_DIR).mode & 0o077).toBe(0);
});

test("while a lab runs, an address that is neither in it nor on loopback is refused", async () => {
  const space = small();
  await space.up("--single-process");
  expect(await space.run("query 192.0.2.1 ns.lab")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("is not in the lab small"),
  });
});

test("init --from writes a lab that runs, and never overwrites", async () => {
  const space = workspace();
  expect((await space.run("init mine --from course")).code).toBe(0);
  space.write({
    "mine/zones/course/dcba.otpx.db": readFileSync(
      join(space.folder, "mine/zones/course/dcba.otpx.db"),
      "utf8",
    ).replace("200.0.2.4", "200.9.9.9"),
  });
  expect(await space.run("init mine")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("nothing is overwritten"),
  });
  await space.up("mine --single-process");
  expect((await space.run("query www.dcba.otpx --short")).stdout).toBe("200.9.9.9\n");
});
