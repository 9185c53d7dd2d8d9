// Asks a running lab a question, and finds out what happened on the way.
import type { Remote } from "../runtime/rpc";
import type { LabApi } from "./control";
import type { LabEvent } from "./history";
import { Directory, type Plan } from "./plan";
import type { Asked } from "./questions";
import { type Story, tell } from "./story";
import { type NameOf, type Trace, Tracer } from "./trace";

export function namesIn(plan: Plan): NameOf {
  const directory = new Directory(plan);
  return (peer) => directory.serverAt(peer)?.name;
}

export interface Traced {
  readonly asked: Asked;
  /** Nothing where no server of the lab reported the question. */
  readonly trace: Trace | undefined;
  readonly story: Story | undefined;
  readonly events: readonly LabEvent[];
}

export async function traced(api: Remote<LabApi>, ask: () => Promise<Asked>): Promise<Traced> {
  const mark = await api.mark();
  const asked = await ask();
  const [events, nameOf] = [await api.events(mark), namesIn((await api.info()).plan)];
  const trace = asked.id === undefined ? undefined : new Tracer(events, nameOf).ofQuestion(asked.id, asked.question);
  return { asked, trace, story: trace && tell(trace, nameOf), events };
}
