// The process behind `dnslab up -d`.

import { type Envelope, Rpc } from "../../runtime/rpc";
import type { SupervisorApi } from "./background";
import { supervise } from "./supervisor";

let mayOutlive = false;

const api: SupervisorApi = {
  async up(topology, options, outlive) {
    const { lab, warnings } = await supervise(topology, options);
    const servers = await lab.status();
    mayOutlive = outlive;
    return { info: lab.info(), servers, warnings };
  },
};

const rpc = new Rpc<never>((envelope) => process.connected && process.send?.(envelope, () => {}), api);
process.on("message", (envelope: Envelope<never>) => rpc.receive(envelope));
// If the command that started it is interrupted or gives up, nothing is left behind.
process.on("disconnect", () => mayOutlive || process.kill(process.pid, "SIGTERM"));
