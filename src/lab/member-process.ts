// The process that a lab starts for each of its servers. It ends as soon as its supervisor does, however that ends.
import type { ServerEvent } from "../runtime/events";
import { type Envelope, Rpc } from "../runtime/rpc";
import { exitThrough } from "../runtime/shutdown";
import { createMember } from "./create-member";
import type { Launch, MemberApi } from "./member";
import { Directory, type Plan } from "./plan";

type News = readonly ServerEvent[];

/** Beyond this many unsent messages the supervisor is taken to have stalled, and events are not kept for it. */
const MOST_UNSENT = 500;

let unsent = 0;
let sent = Promise.resolve();
function send(envelope: Envelope<News>): void {
  if (!process.connected || ("news" in envelope && unsent > MOST_UNSENT)) return;
  unsent++;
  sent = new Promise((resolve) => process.send?.(envelope, () => resolve(void unsent--)));
}

let member: MemberApi | undefined;
const exit = exitThrough(async (reason) => {
  await member?.stop(reason);
  await sent;
});

const api = {
  async create(launch: Launch, plan: Plan): Promise<void> {
    member = await createMember(launch, new Directory(plan), {
      events: (events) => rpc.tell(events),
      ended: (crash) => exit(`crashed: ${crash}`, 1),
    });
    Object.assign(api, member, { stop: (reason: string) => exit(reason) });
  },
  stop: (reason: string) => exit(reason),
};
const rpc = new Rpc<News>(send, api);

process.on("message", (envelope: Envelope<News>) => rpc.receive(envelope));
process.on("disconnect", () => exit("the lab's supervisor has ended"));
process.on("SIGHUP", () => member?.reload());
if (!process.connected) exit("the lab's supervisor has ended");
