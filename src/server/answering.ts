// Where a query's answer comes from: the filter, the server's own zones, its cache, or other servers.

import { explainAnswer } from "../authority/explain";
import type { Endpoint } from "../dns/address";
import { type Answer, answer, ExtendedError, errorAnswer } from "../dns/answer";
import { LIMITS } from "../dns/limits";
import { type Message, type Protocol, type Question, wantsDnssec } from "../dns/message";
import type { Name } from "../dns/name";
import { targetOf } from "../dns/record";
import { ANY, CNAME } from "../dns/types";
import type { Filter } from "../filter/filter";
import type { Switches } from "../formats/configs/switches";
import type { Resolver } from "../resolver/resolver";
import type { Crypto } from "../runtime/crypto";
import type { Task } from "../runtime/events";
import type { Network } from "../runtime/network";
import type { ServerCookies } from "./defences/cookies";
import type { RateLimiter } from "./defences/rate-limit";
import { withoutPrivateAddresses } from "./defences/rebinding";
import type { Faults } from "./faults";
import type { Zones } from "./zones/zones";

/** One query on its way through the server. */
export interface QueryContext {
  readonly query: Message;
  readonly question: Question;
  readonly peer: Endpoint;
  readonly protocol: Protocol;
  readonly task: Task;
}

/** The parts of a server that answer queries. Those that are not read-only change on a reload or a command. */
export interface Roles {
  readonly zones: Zones;
  readonly resolver: Resolver;
  /** Whether a client may have this server ask others on its behalf. */
  readonly allows: (address: string) => boolean;
  /** It holds no zones, and resolves every name. */
  isResolver: boolean;
  faults: Faults;
  /** Its block and allow lists, if it has any. */
  filter: Filter | undefined;
  /** The one type that it answers, where there is only one. */
  readonly onlyType: number | undefined;
  readonly network: Network;
  readonly crypto: Crypto;
  switches: Switches;
  cookies: ServerCookies | undefined;
  limiter: RateLimiter | undefined;
}

export const offersRecursion = (roles: Roles, { question, peer }: QueryContext): boolean =>
  (roles.isResolver || roles.resolver.forwards(question.name)) && roles.allows(peer.address);

/** What is at hand is answered at once, with no promise in between. */
export function answerFor(roles: Roles, context: QueryContext): Answer | Promise<Answer> {
  const { question, peer, task } = context;
  const lame = roles.faults.refusal(task);
  if (lame) return lame;
  const resolves =
    roles.isResolver || (roles.resolver.forwards(question.name) && !roles.zones.catalog.holder(question));
  if (resolves && !roles.allows(peer.address))
    return refuse(
      context,
      ExtendedError.PROHIBITED,
      `${peer.address} is not among the clients that this server resolves for`,
    );
  if (roles.onlyType !== undefined && question.type !== roles.onlyType) return answer("not-implemented");
  const next = (): Answer | Promise<Answer> => (resolves ? fromOthers(roles, context) : fromOwnZones(roles, context));
  return roles.filter ? roles.filter.apply(context, !resolves, next) : next();
}

function fromOwnZones(roles: Roles, context: QueryContext): Answer | Promise<Answer> {
  const { query, question, peer, protocol, task } = context;
  const { catalog } = roles.zones;
  const found = catalog.answer(question, wantsDnssec(query) ? roles.crypto : undefined);
  // The chain down the tree is the course's own. In RFC 1035 an authoritative server just refers.
  const relays =
    found.status === "referral" &&
    query.recursionDesired &&
    protocol !== "dns" &&
    found.records.length === 0 &&
    roles.allows(peer.address);
  const zone = relays ? catalog.holder(question)?.origin : undefined;
  if (zone) {
    task.step(
      "relay",
      () =>
        `The question has R, so this server asks the servers of ${found.delegation[0]?.name} itself, and does not refer.`,
    );
    return roles.resolver.relay(question, zone, found, task);
  }
  task.step(found.reason ? "refused" : "authority", () =>
    explainAnswer(question, found, catalog.holder(question)?.zone),
  );
  const rest = query.recursionDesired ? unanswered(question, found) : undefined;
  const continues = rest && roles.resolver.forwards(rest) && roles.allows(peer.address);
  return continues ? completed(roles, context, found) : roles.faults.withoutGlue(found, task);
}

/** The name at which an authoritative answer leaves off: a delegated one, or the target of its last alias. */
function unanswered({ name, type }: Question, { status, records }: Answer): Name | undefined {
  const last = records.at(-1);
  const target = last?.type === CNAME.code && type !== CNAME.code && type !== ANY.code ? targetOf(last) : undefined;
  return status === "referral" ? (target ?? name) : status === "found" ? target : undefined;
}

/** A server that both holds zones and forwards owes a client who set RD the whole answer (RFC 1034 §4.3.2). */
async function completed(roles: Roles, context: QueryContext, own: Answer): Promise<Answer> {
  let whole = own;
  let isDelegated = own.status === "referral";
  for (let name = unanswered(context.question, whole); name; name = unanswered(context.question, whole)) {
    const rest = { ...context.question, name };
    if (
      whole.records.length > LIMITS.aliases ||
      whole.records.some((record) => record.type === CNAME.code && record.name.equals(rest.name))
    )
      return errorAnswer("failed", ExtendedError.OTHER, `the aliases of ${context.question.name} never end`);
    const isLocal: boolean = !isDelegated && roles.zones.catalog.holder(rest) !== undefined;
    if (!isLocal && !roles.resolver.forwards(name)) break;
    const next = isLocal
      ? roles.zones.catalog.answer(rest, roles.crypto)
      : await fromOthers(roles, { ...context, question: rest });
    if (next.reason && (next.status === "failed" || next.status === "refused"))
      return errorAnswer("failed", next.reason.code, next.reason.text);
    isDelegated = next.status === "referral";
    whole = {
      ...next,
      authoritative: own.records.length > 0,
      records: [...whole.records, ...next.records],
      proof: [...whole.proof, ...next.proof],
      signatures: [...whole.signatures, ...next.signatures],
      authentic: false,
    };
    if (!isLocal) break;
  }
  return whole;
}

function fromOthers(roles: Roles, context: QueryContext): Answer | Promise<Answer> {
  const found = resolved(roles, context);
  if (roles.switches.rebinding === "allow" || roles.resolver.isLocal(context.question.name)) return found;
  return found instanceof Promise
    ? found.then((late) => withoutPrivateAddresses(late, context))
    : withoutPrivateAddresses(found, context);
}

function resolved({ resolver, network }: Roles, context: QueryContext): Answer | Promise<Answer> {
  const { query, question, peer, protocol, task } = context;
  const mode = { recursive: protocol !== "dns" && query.recursionDesired, checkingDisabled: query.checkingDisabled };
  const cached = resolver.cached(question, mode, task);
  if (cached) return cached;
  if (protocol === "dns" && !query.recursionDesired && !resolver.forwards(question.name)) {
    return refuse(
      context,
      ExtendedError.NOT_AUTHORITATIVE,
      "the answer is not in the cache, and the question does not ask for recursion (RD)",
    );
  }

  if (network.isAskingFrom(peer.port) && resolver.isResolving(question, mode)) {
    task.error(
      `this server was asked its own question about ${question.name}; it must not be its own forwarder or name server`,
    );
    return errorAnswer("failed", ExtendedError.OTHER, "this server is asking itself");
  }
  return resolver.resolve(question, mode, task);
}

function refuse({ protocol, task }: QueryContext, code: number, reason: string): Answer {
  task.step("refused", () => `Refused: ${reason}.`);
  // From a resolver, the course's refusal would read as "no such name".
  return errorAnswer(protocol === "dns" ? "refused" : "failed", code, reason);
}
