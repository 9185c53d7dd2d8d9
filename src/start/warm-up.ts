// V8 compiles a function when it is first called. The build runs this before it saves the bytecode, so that all that
// a start needs is in there. It opens no socket.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { program } from "../cli/program";
import { courseLayout } from "../formats/messages/response-text";
import { responseOf } from "../lab/client";
import { simulateLab } from "../lab/simulated";
import { nodeFiles } from "../node/files";
import { nodeLabPlatform } from "../node/lab/platform";
import { PACKAGE_ROOT } from "../node/package";
import { loadTopology } from "../node/shipped";

export async function warmUp(): Promise<void> {
  for (const args of [
    ["up", "-d"],
    ["query", "a", "A"],
    ["server", "a"],
  ]) {
    const command = await program(args);
    command.commands.find((each) => each.name() === args[0])?.action(() => {});
    await command.parseAsync(args, { from: "user" });
  }
  await Promise.all([
    import("../node/lab/supervisor"),
    import("../node/lab/background"),
    import("../node/lab/child-process"),
  ]);

  const logs = mkdtempSync(join(tmpdir(), "dnslab-"));
  const { lab, api } = await simulateLab(nodeFiles, loadTopology(join(PACKAGE_ROOT, "topologies", "course.yaml")), {
    logs,
    openLogs: nodeLabPlatform.openLogs,
  });
  const reply = responseOf(await api.ask({ words: ["dcba.otpx", "MX"] }));
  if (reply) courseLayout(reply);
  await lab.stop("the warm-up is over");
  rmSync(logs, { recursive: true });
}
