// The process that a lab starts for each of its servers. It ends as soon as its supervisor does, however that ends.

import { createMember } from "../../lab/members/create-member";
import type { MemberApi, MemberSpec } from "../../lab/members/member";
import { AddressMap, type Plan } from "../../lab/topology/plan";
import type { ServerEvent } from "../../runtime/events";
import { type Envelope, Rpc } from "../../runtime/rpc";
import { exitThrough } from "../shutdown";
import { nodeLabPlatform } from "./platform";

type Notification = readonly ServerEvent[];

/** Beyond this many unsent messages the supervisor is taken to have stalled, and events are not kept for it. */
const MOST_UNSENT = 500;

let unsent = 0;
let sent = Promise.resolve();
function send(envelope: Envelope<Notification>): void {
  if (!process.connected || ("notification" in envelope && unsent > MOST_UNSENT)) return;
  unsent++;
  sent = new Promise((resolve) => process.send?.(envelope, () => resolve(void unsent--)));
}

let member: MemberApi | undefined;
const exit = exitThrough(async (reason) => {
  await member?.stop(reason);
  await sent;
});

const api = {
  async create(spec: MemberSpec, plan: Plan): Promise<void> {
    member = await createMember(
      spec,
      new AddressMap(plan),
      {
        events: (events) => rpc.notify(events),
        ended: (crash) => exit(`crashed: ${crash}`, 1),
      },
      nodeLabPlatform,
    );
    Object.assign(api, member, { stop: (reason: string) => exit(reason) });
  },
  stop: (reason: string) => exit(reason),
};
const rpc = new Rpc<Notification>(send, api);

process.on("message", (envelope: Envelope<Notification>) => rpc.receive(envelope));
process.on("disconnect", () => exit("the lab's supervisor has ended"));
process.on("SIGHUP", () => member?.reload());
if (!process.connected) exit("the lab's supervisor has ended");
