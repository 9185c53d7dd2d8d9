// Where a question's answer comes from: the server's own zones, its cache, or other servers.
import { explainAnswer } from "../authority/explain";
import type { Endpoint } from "../dns/address";
import { type Answer, because, Reason } from "../dns/answer";
import type { Message, Protocol, Question } from "../dns/message";
import type { Resolver } from "../resolver/resolver";
import type { Task } from "../runtime/events";
import type { Faults } from "./faults";
import type { Zones } from "./zones";

/** One question on its way through the server. */
export interface Asking {
  readonly query: Message;
  readonly question: Question;
  readonly peer: Endpoint;
  readonly protocol: Protocol;
  readonly task: Task;
}

/** The parts of a server that answer questions. Those that are not read-only change on a reload or a command. */
export interface Roles {
  readonly zones: Zones;
  readonly resolver: Resolver;
  /** Whether a client may have this server ask others on its behalf. */
  readonly allows: (address: string) => boolean;
  /** It holds no zones, and resolves every name. */
  isResolver: boolean;
  faults: Faults;
}

export const offersRecursion = (roles: Roles, { question, peer }: Asking): boolean =>
  (roles.isResolver || roles.resolver.forwards(question.name)) && roles.allows(peer.address);

/** What is at hand is answered at once, with no promise in between. */
export function answerFor(roles: Roles, asking: Asking): Answer | Promise<Answer> {
  const { question, task } = asking;
  const lame = roles.faults.refusal(task);
  if (lame) return lame;
  const resolves =
    roles.isResolver || (roles.resolver.forwards(question.name) && !roles.zones.catalog.holder(question));
  return resolves ? fromOthers(roles, asking) : fromOwnZones(roles, asking);
}

function fromOwnZones(roles: Roles, { query, question, peer, protocol, task }: Asking): Answer | Promise<Answer> {
  const { catalog } = roles.zones;
  const answer = catalog.answer(question);
  // The chain down the tree is the course's own. In RFC 1035 an authoritative server just refers.
  const relays =
    answer.status === "referral" &&
    query.recursionDesired &&
    protocol !== "dns" &&
    answer.records.length === 0 &&
    roles.allows(peer.address);
  const zone = relays ? catalog.holder(question)?.origin : undefined;
  if (zone) {
    task.step(
      "relay",
      () =>
        `The question has R, so this server asks the servers of ${answer.delegation[0]?.name} itself, and does not refer.`,
    );
    return roles.resolver.relay(question, zone, answer, task);
  }
  task.step(answer.reason ? "refused" : "authority", () =>
    explainAnswer(question, answer, catalog.holder(question)?.origin),
  );
  return roles.faults.withoutGlue(answer, task);
}

function fromOthers(
  { resolver, allows }: Roles,
  { query, question, peer, protocol, task }: Asking,
): Answer | Promise<Answer> {
  const refuse = (code: number, reason: string): Answer => {
    task.step("refused", () => `Refused: ${reason}.`);
    // From a resolver, the course's refusal would read as "no such name".
    return because(protocol === "dns" ? "refused" : "failed", code, reason);
  };
  if (!allows(peer.address))
    return refuse(Reason.PROHIBITED, `${peer.address} is not among the clients that this server resolves for`);
  const cached = resolver.cached(question, task);
  if (cached) return cached;
  if (protocol === "dns" && !query.recursionDesired && !resolver.forwards(question.name)) {
    return refuse(
      Reason.NOT_AUTHORITATIVE,
      "the answer is not in the cache, and the question does not ask for recursion (RD)",
    );
  }
  return resolver.resolve(question, protocol !== "dns" && query.recursionDesired, task);
}
