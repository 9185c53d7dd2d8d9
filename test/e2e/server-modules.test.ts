import { join } from "node:path";
import { expect, test } from "vitest";
import { workspace } from "../support/command";
import { ROOT } from "../support/files";

// These two would double the time in which each of a lab's processes loads.
test("a server's process loads neither yaml nor zod", async () => {
  const script = `const { launch, loaded } = require(process.argv[1]);
    process.send = () => {};
    launch("member");
    console.log(["server/server", "yaml", "zod"].filter((id) => loaded.has(id)).join());
    process.exit(0);`;
  const { stdout } = await workspace().exec(process.execPath, ["-e", script, join(ROOT, "dist/start/launch.js")]);
  expect(stdout).toBe("server/server\n");
});
