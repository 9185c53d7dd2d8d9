import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { FileWatcher } from "../../src/node/watch-files";
import { scratch } from "../support/files";

test("a file that is saved just before its owner asks for it is not missed", async () => {
  const folder = scratch({ config: "", mark: "" });
  const [config, zone, mark] = ["config", "zone", "mark"].map((name) => join(folder, name));
  const told: string[] = [];
  const watcher = new FileWatcher<string>(
    (owner) => told.push(owner),
    () => {},
  );
  onTestFinished(() => watcher.close());
  watcher.follow("server", [config]);
  watcher.follow("witness", [mark]);
  writeFileSync(config, "names the zone");
  await expect.poll(() => told).toEqual(["server"]);

  writeFileSync(zone, "saved while the server reloads");
  writeFileSync(mark, "saved after it");
  await expect.poll(() => told).toEqual(["server", "witness"]);
  watcher.follow("server", [config, zone]);
  await expect.poll(() => told).toEqual(["server", "witness", "server"]);
});
