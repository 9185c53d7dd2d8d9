// Seeded lives of a stand-alone primary on real files, with BIND as its secondary. DNSLAB_LIVES=1000 runs more of them.

import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "vitest";
import { formatRecord, formatValue } from "../../src/dns/record";
import { isNewerSerial } from "../../src/dns/serial";
import { DNSKEY, RRSIG, SOA, typeName } from "../../src/dns/types";
import { ask, responseOf } from "../../src/lab/client";
import { readUpdates, UpdateClient } from "../../src/lab/update-client";
import { nodePlatform } from "../../src/node/platform";
import { seededRandom } from "../../src/runtime/random";
import { workspace } from "../support/command";
import { noTools } from "../support/outside";
import { keyFile } from "../support/updates";
import { ZoneModel } from "../support/zone-model";

const FIRST = Number(process.env.DNSLAB_FIRST_LIFE ?? 0);
const SEEDS = Array.from({ length: Number(process.env.DNSLAB_LIVES ?? 8) }, (_, i) => FIRST + i);
const STEPS = 12;
const DAY_MS = 86_400_000;
const POLL = { interval: 15, timeout: 30_000 };

/** The refresh timer is an hour, so BIND learns of a change only by NOTIFY. A retry may take a second at most. */
const secondary = (
  folder: string,
  port: number,
) => `options { directory "${folder}"; pid-file none; session-keyfile none;
  listen-on port ${port} { 127.0.0.1; }; listen-on-v6 { none; }; recursion no; dnssec-validation no; notify no;
  min-retry-time 1; max-retry-time 1; serial-query-rate 1000; allow-transfer { any; }; };
  controls { }; zone "ex" { type secondary; primaries { 127.0.0.2 port ${port}; }; };`;

async function live(seed: number, { expect, onTestFinished }) {
  const random = seededRandom(`life ${seed}`);
  const pick = (list) => list[random(list.length)];
  const model = new ZoneModel(random);
  const port = 10_000 + (seed % 10_000);
  const [ours, theirs] = [`127.0.0.2:${port}`, `127.0.0.1:${port}`];
  const space = workspace({ "ex.zone": model.text, key: keyFile("update") }, onTestFinished);
  const path = (name: string) => join(space.folder, name);
  const read = (name: string) => (existsSync(path(name)) ? readFileSync(path(name), "utf8") : undefined);
  const story: string[] = [];
  const journals: string[] = [];
  const versions = new Map<number, string[]>();
  let [days, serial, isSigned, server] = [0, 0, random(2) === 0, undefined];

  const keyFiles = () => readdirSync(path("keys")).filter((name) => name.endsWith(".key"));
  const newKey = () => space.run(`keygen ex --keys keys ${pick(["", "--ksk"])}`);
  const configure = () =>
    space.write({ "p.conf": `ex. DB ex.zone\nex. SS ${theirs}\nex. UP key\n${isSigned ? "ex. KY keys" : ""}` });
  const start = async () => {
    const env = {
      ...space.env,
      DAYS_AHEAD: days,
      NODE_OPTIONS: `--require ${join(__dirname, "../support/faulty-host.js")}`,
    };
    server = space.start(`server p.conf --listen ${ours} --protocol dns`, { env });
    await expect.poll(() => server.stdout + server.stderr, POLL).toMatch(/ ST 127/);
  };
  const restart = async (meanwhile = () => {}) => {
    const [signal, later] = [pick(["SIGKILL", "SIGKILL", "SIGTERM"]), pick([0, 0, 1, 16, 40])];
    story.push(`${signal}, and start ${later} days later`);
    await server.stop(signal);
    await meanwhile();
    days += later;
    await start();
  };
  const reload = async () => {
    const reads = () => server.stdout.split("db-file-read").length;
    const before = reads();
    server.child.kill("SIGHUP");
    story.push("SIGHUP");
    await expect.poll(reads, POLL).toBeGreaterThan(before);
  };
  const send = async (lines: string) => {
    const platform = { ...nodePlatform, time: { ...nodePlatform.time, now: () => Date.now() + days * DAY_MS } };
    const client = new UpdateClient({ server: ours, key: keyFile("update") }, undefined, platform);
    const { status } = await client.run(readUpdates(`zone ex\n${lines}\nsend`, "life")[0]);
    story.push(`${lines.replaceAll("\n", "; ")}: ${status}`);
    return status;
  };
  const transfer = async (from: string) =>
    responseOf(await ask({ words: [from, "ex", "AXFR"], timeoutMs: 2000 }, undefined, nodePlatform))?.answers ?? [];
  const update = async () => {
    // An edit that is waiting may raise the serial, and an update's SOA counts only above that.
    expect(await send(model.update(Math.max(serial + 10, model.fileSerial)))).toBe("NOERROR");
  };
  const edit = () => {
    model.edit();
    story.push(`edit: ${model.fileSerial} ${model.fileRetry} ${model.file.join("; ")}`);
    space.write({ "ex.zone": model.text });
  };
  const sync = async () => {
    const before = read("ex.zone");
    story.push("sync");
    expect(await space.run("sync p.conf")).toMatchObject({ code: 0 });
    if (read("ex.zone") !== before) model.synced(read("ex.zone"));
  };
  const tamper = () => {
    const old = pick([undefined, pick([...journals, undefined])]);
    story.push(old ? `restore the journal:\n${old}` : "remove the journal");
    if (old) space.write({ "ex.zone.journal": old });
    else rmSync(path("ex.zone.journal"), { force: true });
  };
  const changeKeys = async () => {
    story.push("change the keys");
    if (random(4) === 0) isSigned = !isSigned;
    else if (keyFiles().length > 1 && random(2) === 0) rmSync(path(`keys/${pick(keyFiles())}`));
    else await newKey();
    configure();
  };
  const withFaultyDisk = async () => {
    const fault = `${pick(["writeFileSync", "fsyncSync", "renameSync"])} ${random(3)}`;
    story.push(`disk fault: ${fault}`);
    space.write({ "disk-fault": fault });
    if (random(3) === 0) await restart(edit);
    const name = `f${story.length}.ex.`;
    const status = await send(`add ${name} 300 A 192.0.2.9`);
    expect(["NOERROR", "SERVFAIL"]).toContain(status);
    if (status === "NOERROR") model.served.push(`${name} A 192.0.2.9`);
    // An update that was not acknowledged may be there after a crash, or not.
    else doubtful.add(name);
    const repair = () => rmSync(path("disk-fault"));
    await pick([repair, () => restart(repair)])();
  };
  const doubtful = new Set<string>();
  const then =
    (act, ...ways) =>
    async () => {
      const way = pick(ways);
      if (way === "down") return restart(act);
      await act();
      await way?.();
    };
  const steps = [
    update,
    update,
    update,
    restart,
    withFaultyDisk,
    then(edit, reload, update, restart, "down"),
    then(edit, reload, update, restart, "down"),
    then(changeKeys, reload, restart, "down"),
    then(tamper, reload, update, restart, "down", undefined),
    then(sync, reload, update, restart, "down", undefined),
  ];

  const check = async () => {
    // A serial that could not be written is kept from transfers until the next try.
    await expect.poll(() => transfer(ours), POLL).not.toEqual([]);
    const records = await transfer(ours);
    const lines = (list) => list.map((record) => formatRecord(record)).sort();
    const { serial: now, retry } = SOA.read(records[0].data);
    const data = records
      .filter(({ name }) => !/^(ns\.)?ex\.$/.test(String(name)) && !doubtful.has(String(name)))
      .map((record) => `${record.name} ${typeName(record.type)} ${formatValue(record)}`)
      .filter((line) => !/ (RRSIG|NSEC) /.test(line));
    expect([data.sort(), retry]).toEqual([model.served.toSorted(), model.retry]);
    expect(records.filter(({ type }) => type === DNSKEY.code)).toHaveLength(isSigned ? keyFiles().length : 0);
    for (const { data } of records.filter(({ type }) => type === RRSIG.code))
      expect(RRSIG.read(data).expiration * 1000).toBeGreaterThan(Date.now() + (days + 14) * DAY_MS);
    expect(isNewerSerial(serial, now), `the serial fell from ${serial} to ${now}`).toBe(false);
    expect(lines(records), `serial ${now} has changed`).toEqual(versions.get(now) ?? lines(records));
    versions.set(now, lines(records));
    serial = now;
    await expect.poll(async () => lines(await transfer(theirs)), POLL).toEqual(lines(await transfer(ours)));
    journals.push(read("ex.zone.journal"));
  };

  await newKey();
  configure();
  await start();
  space.write({ "named.conf": secondary(space.folder, port) });
  space.launch("named", ["-g", "-n", "1", "-c", "named.conf"]);
  try {
    await check();
    for (let step = 0; step < STEPS; step++) {
      await pick(steps)();
      await check();
    }
  } catch (error) {
    error.message = `${story.join("\n")}\n${server.stderr}\n${error.message}`;
    throw error;
  }
}

describe.skipIf(noTools("the lives of a primary", "named"))("a primary loses nothing, and BIND follows it", () => {
  test.concurrent.for(SEEDS)("in life %i", { timeout: 300_000 }, live);
});
