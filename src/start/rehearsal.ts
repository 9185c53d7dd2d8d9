// V8 compiles a function when it is first called. The build runs this before it saves the bytecode, so that all that
// a start needs is in there. It opens no socket.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { program } from "../cli/program";
import { courseLayout } from "../formats/reply-text";
import { labApi } from "../lab/control";
import { Lab } from "../lab/lab";
import { replyOf } from "../lab/questions";
import { PACKAGE_ROOT } from "../lab/shipped";
import { loadTopology } from "../lab/topology";
import { ManualTime } from "../runtime/manual-time";
import { MemorySockets } from "../runtime/memory-sockets";

export async function rehearse(): Promise<void> {
  for (const args of [
    ["up", "-d"],
    ["query", "a", "A"],
    ["server", "a"],
  ]) {
    const command = await program(args);
    command.commands.find((each) => each.name() === args[0])?.action(() => {});
    await command.parseAsync(args, { from: "user" });
  }
  await Promise.all([import("../lab/supervisor"), import("../lab/background"), import("../lab/process-host")]);

  const logs = mkdtempSync(join(tmpdir(), "dnslab-"));
  const time = new ManualTime();
  const lab = await Lab.prepare(loadTopology(join(PACKAGE_ROOT, "topologies", "course.yaml")), {
    logs,
    machine: { time, sockets: new MemorySockets(time) },
  });
  await time.run(lab.start());
  const reply = replyOf(await time.run(labApi(lab).ask({ words: ["dcba.otpx", "MX"] })));
  if (reply) courseLayout(reply);
  await lab.stop("the rehearsal is over");
  rmSync(logs, { recursive: true });
}
