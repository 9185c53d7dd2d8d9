import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { isAlive, workspace } from "../support/command";
import { withCommand } from "../support/generated";

const studentPid = (folder: string) => Number(readFileSync(join(folder, "student.pid"), "utf8"));

test("a topology's command is not run unless it is allowed", async () => {
  const space = workspace(withCommand());
  const { code, stderr } = await space.run("up -d");
  expect([code, existsSync(join(space.folder, "student.pid"))]).toEqual([1, false]);
  expect(stderr).toContain("--allow-commands");
});

test("a student's program answers for its zone, shows in the trace, and stops and starts like any server", async () => {
  const space = workspace(withCommand());
  await space.up("--allow-commands");
  const { stdout } = await space.run("query www.a.test --trace");
  expect(stdout).toMatch(/SR .* SP-A-TEST.*10\.7\.7\.7/s);
  const first = studentPid(space.folder);
  await space.run("stop SP-A-TEST");
  await expect.poll(() => isAlive(first)).toBe(false);
  await space.run("start SP-A-TEST");
  expect((await space.run("query other.a.test --short")).stdout).toBe("10.7.7.7\n");
  process.kill(studentPid(space.folder), "SIGKILL");
  await expect.poll(async () => (await space.run("ps")).stdout).toMatch(/SP-A-TEST.*crashed/);
});

test.each(["", "--single-process"])("SIGKILL to the supervisor ends the program too %s", async (flag) => {
  const space = workspace(withCommand());
  await space.up(`--allow-commands ${flag}`);
  process.kill((await space.json("ps")).pid, "SIGKILL");
  await expect.poll(() => isAlive(studentPid(space.folder))).toBe(false);
});

test("a program that fails at once is reported with its last words", async () => {
  const { code, stderr } = await workspace(withCommand("echo no such module >&2; exit 3")).run(
    "up -d --allow-commands",
  );
  expect(code).toBe(1);
  expect(stderr).toMatch(/SP-A-TEST.*exited with code 3: no such module/);
});

test.runIf(process.platform === "linux").each([
  ["0", /it listens elsewhere, on UDP 0\.0\.0\.0:\d+.*pass it \{ip\} and \{port\}/],
  ["{port}", /none may bind 0\.0\.0\.0; pass it \{ip\}/],
])("a program that binds 0.0.0.0:%s is told what to do", async (port, words) => {
  const binds = 'require("dgram").createSocket("udp4").bind(Number(process.argv[2]));';
  const space = workspace({ ...withCommand(`${process.execPath} binds.js ${port}`), "binds.js": binds });
  onTestFinished(() => space.run("down"));
  expect((await space.run("up -d --allow-commands")).stderr).toMatch(words);
});
