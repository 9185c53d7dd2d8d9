// `dnslab web` without a browser: its server's guards, and what it refuses to export.

import { chmodSync, existsSync, readFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { expect, test } from "vitest";
import { workspace } from "../support/command";
import { SMALL_LAB } from "../support/small-lab";

/** `fetch` would not send another Host. */
const send = (url: string | URL, headers = {}, body?: string) =>
  new Promise((resolve, reject) =>
    request(url, { method: body === undefined ? "GET" : "POST", headers }, async (response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode, headers: response.headers, text });
    })
      .on("error", reject)
      .end(body),
  );

async function served(space, args = "--no-open", options = {}) {
  const job = space.start(`web ${args}`, options);
  await job.printed(/Ctrl-C/);
  const url = new URL(/http:\S+/.exec(job.stdout)[0]);
  const call = async (method: string, ...args: unknown[]) =>
    JSON.parse((await send(`${url}call`, { Origin: url.origin }, JSON.stringify({ id: 1, method, args }))).text);
  return { job, url, call };
}

test("the server wants its token, its own Host and its own Origin", async () => {
  const { url, call } = await served(workspace(SMALL_LAB));
  const status = async (...args) => (await send(...args)).status;
  const info = JSON.stringify({ id: 1, method: "info", args: [] });
  expect(url.hostname).toBe("127.0.0.1");
  const page = await send(url);
  expect([page.status, page.headers["content-security-policy"]]).toEqual([200, "frame-ancestors 'none'"]);
  expect(page.text).toMatch(/default-src 'none';.*script-src 'sha256-[^' ]+'; style-src 'nonce-[^' ]+';/);
  expect(await status(url, { Host: `localhost:${url.port}` })).toBe(200);

  for (const path of ["/", "/events", `/${"x".repeat(24)}/`, `${url.pathname.slice(0, -2)}/events`])
    expect(await status(new URL(path, url)), path).toBe(403);
  expect(await status(url, { Host: `rebound.test:${url.port}` })).toBe(403);
  expect(await status(`${url}events`, { Origin: "http://other.test" })).toBe(403);
  for (const headers of [{}, { Origin: "null" }, { Origin: "http://127.0.0.1:1" }])
    expect(await status(`${url}call`, headers, info)).toBe(403);
  expect(await status(`${url}topology.yaml`)).toBe(404);
  for (const body of ["", "null", "{", '{"id":1,"method":"info"}'])
    expect(await status(`${url}call`, { Origin: url.origin }, body)).toBe(400);

  for (const method of ["down", "follow", "constructor"]) expect((await call(method)).error).toMatch("does not know");
  expect((await call("readFile", "topology.yaml")).error).toMatch("is not one of the lab's");
  expect((await call("info")).result.name).toBe("small");
});

test("GET opens the stream of events, and HEAD opens none", async () => {
  const { url } = await served(workspace(SMALL_LAB));
  const head = await fetch(`${url}events`, { method: "HEAD" });
  expect([head.status, head.headers.get("content-type")?.includes("event-stream") ?? false]).toEqual([200, false]);
  const stream = await fetch(`${url}events`);
  const reader = stream.body.getReader();
  expect(stream.headers.get("content-type")).toBe("text/event-stream");
  expect(Buffer.from((await reader.read()).value).toString()).toMatch(/^data: \{"kind":"opened"/);
  await reader.cancel();
});

test("it ends a lab that it started, and leaves one that was running", async () => {
  const space = workspace(SMALL_LAB);
  await (await served(space)).job.stop("SIGINT");
  expect((await space.run("ps")).stderr).toMatch("no lab is running");

  await space.up();
  const { job, url } = await served(space, ". --no-open");
  expect((await space.run(`web --no-open --port ${url.port}`)).stderr).toMatch(
    /cannot listen on .*choose another --port/,
  );
  await job.stop("SIGINT");
  expect((await space.run("query www.test --short")).stdout).toBe("192.0.2.1\n");
});

test("the browser is started on an address that works once, and not on the token", async () => {
  const space = workspace({ ...SMALL_LAB, browser: '#!/bin/sh\necho "$1" > opening && mv opening opened\n' });
  chmodSync(join(space.folder, "browser"), 0o755);
  const { url } = await served(space, "", { env: { ...space.env, BROWSER: "./browser" } });
  await expect.poll(() => existsSync(join(space.folder, "opened"))).toBe(true);
  const opened = readFileSync(join(space.folder, "opened"), "utf8").trim();
  expect(opened).not.toContain(url.pathname.slice(1, -1));
  expect((await send(opened)).headers.location).toBe(url.pathname);
  expect((await send(opened)).status).toBe(403);
});

test("an export replaces only an earlier one, and has no path of this machine's", async () => {
  const space = workspace({ ...SMALL_LAB, "mine.html": "<p>mine</p>" });
  const read = (path: string) => readFileSync(join(space.folder, path), "utf8");
  expect((await space.run("web --export mine.html")).stderr).toMatch("is not a page that dnslab wrote");
  expect(read("mine.html")).toBe("<p>mine</p>");
  expect((await space.run("web --export lab.html")).code).toBe(0);
  const first = read("lab.html");
  expect((await space.run("web --export lab.html")).code).toBe(0);
  expect([read("lab.html") === first, first.includes(space.folder)]).toEqual([true, false]);
});

test.each([
  ["no key", { "root.zone": `${SMALL_LAB["root.zone"]}; the secret "is out"\n` }, false],
  ["a key for transfers", { "root.conf": ". DB root.zone\n. TK shared\n" }, true],
  ["a key for updates", { "root.conf": ". DB root.zone\n. UP shared\n" }, true],
])("an export warns of TSIG keys just where it has them: %s", async (_, changes, hasKey) => {
  const shared = 'key "k" { algorithm hmac-sha256; secret /* ours */ "bXkgb3duIHNlY3JldA=="; };';
  const space = workspace({ ...SMALL_LAB, shared, ...changes });
  const { code, stderr } = await space.run("web --export lab.html");
  const page = readFileSync(join(space.folder, "lab.html"), "utf8");
  expect([code, /warning: .*TSIG keys/.test(stderr), page.includes("bXkgb3duIHNlY3JldA==")]).toEqual([
    0,
    hasKey,
    hasKey,
  ]);
});

test("a lab that cannot run in a browser is not exported", async () => {
  const space = workspace({ ...SMALL_LAB, "root.conf": ". DB lost.zone\n" });
  expect((await space.run("web --export lab.html")).stderr).toMatch("cannot find lost.zone");
  space.write({ "topology.yaml": "servers:\n  MINE: { address: 10.0.0.1, command: ./mine }\n" });
  expect((await space.run("web --export lab.html")).stderr).toMatch("MINE is a program of its own");
  expect((await space.run("web --no-open")).stderr).toMatch("add --allow-commands");
  expect(existsSync(join(space.folder, "lab.html"))).toBe(false);
});
