// Asks a running lab a query, and finds out what happened on the way.

import type { Endpoint } from "../../dns/address";
import type { Remote } from "../../runtime/rpc";
import type { LabApi } from "../api";
import type { QueryResult } from "../client";
import { AddressMap, type Plan } from "../topology/plan";
import { type Explanation, explainTrace } from "./explanation";
import type { LabEvent } from "./history";
import { CLIENT, type NameOf, type Trace, Tracer } from "./trace";

export function namesIn(plan: Plan): NameOf {
  const addressMap = new AddressMap(plan);
  const isClient = ({ address }: Endpoint): boolean =>
    plan.clients?.some((client) => client.address === address) === true;
  return (peer) => addressMap.serverAt(peer)?.name ?? (isClient(peer) ? CLIENT : undefined);
}

export interface Traced {
  readonly asked: QueryResult;
  /** Nothing where no server of the lab reported the query. */
  readonly trace: Trace | undefined;
  readonly explanation: Explanation | undefined;
  readonly events: readonly LabEvent[];
}

export async function traced(api: Remote<LabApi>, ask: () => Promise<QueryResult>): Promise<Traced> {
  const mark = await api.mark();
  const asked = await ask();
  const [events, { plan }] = [await api.events(mark), await api.info()];
  const nameOf = namesIn(plan);
  const trace = asked.id === undefined ? undefined : new Tracer(events, nameOf).ofQuestion(asked.id, asked.question);
  return { asked, trace, explanation: trace && explainTrace(trace, nameOf, plan.entries), events };
}
