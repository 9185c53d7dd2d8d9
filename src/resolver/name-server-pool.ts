// Gets one usable response out of a zone's servers: whom to ask first, how long to wait, and when to give up.

import { type Address, formatAddress } from "../dns/address";
import { LIMITS } from "../dns/limits";
import { message, OWN_EDNS, type Question } from "../dns/message";
import type { Name } from "../dns/name";
import { storedType } from "../dns/record";
import { SOA_PARTS } from "../dns/types";
import type { Transport } from "../runtime/events";
import { exchange } from "../runtime/exchange";
import type { Peer } from "../runtime/routes";
import type { Runtime } from "../runtime/runtime";
import { type Classification, classify } from "./classify";
import type { DelegationPoint, NameServer } from "./delegation-point";
import type { StepReporter } from "./steps";
import { chainTimeout, type UnresponsiveServers } from "./timeouts";

/** A lookup that cannot go on. It is never the same as "no such name". */
export interface Failure {
  readonly failure: string;
  /** No address was found for any of the servers. */
  readonly nobodyAsked?: boolean;
}

export const isFailure = (value: object): value is Failure => "failure" in value;

export interface ResolverSettings {
  /** How long a server is waited for. */
  readonly timeoutMs: number;
  /** How long a forwarder has for all of its tries together. */
  readonly forwardTimeoutMs: number;
  /** Give each server this many tries in a row. Without it, the tries go round the zone's servers. */
  readonly triesInARow?: number | undefined;
  readonly only?: Transport | undefined;
}

export interface PoolContext {
  readonly runtime: Runtime;
  readonly silent: UnresponsiveServers;
  readonly settings: ResolverSettings;
}

export interface PoolRequest {
  readonly point: DelegationPoint;
  readonly question: Question;
  readonly recursive: boolean;
  /** On a relay: all the time that its own asker will wait. */
  readonly budgetMs?: number | undefined;
  addressesOf(host: Name): Promise<Address[]>;
}

type Usable = Extract<Classification, { kind: "answer" | "referral" }>;

/** A zone's servers get at least this many tries between them, since any one datagram can be lost. */
const TRIES = 3;
/** A whole lookup may take this many timeouts. */
const TIMEOUTS_PER_LOOKUP = 9;

/** One lookup's queries to name servers. It holds the work budget, which is what ends every cycle. */
export class NameServerPool {
  private questions = 0;
  private readonly began: number;
  /** How many tries each server has used up on a query, so that a fall-back does not wait for the same dead ones again. */
  private readonly spent = new Map<string, number>();

  constructor(
    private readonly context: PoolContext,
    private readonly steps: StepReporter,
  ) {
    this.began = context.runtime.clock.source.now();
  }

  async ask(request: PoolRequest): Promise<Usable | Failure> {
    const { point, question } = request;
    const { triesInARow } = this.context.settings;
    const rounds =
      request.budgetMs !== undefined || triesInARow ? 1 : Math.ceil(TRIES / Math.max(1, point.servers.length));
    const queue = this.inOrder(point.servers);
    const passedOver = queue[0] !== point.servers[0];
    let reason = "none of them has an address";
    let tried = 0;

    for (let round = 1; round <= rounds; round++) {
      for (let i = 0; i < queue.length; i++) {
        const candidate = queue[i] ?? {};
        if (!candidate.address) {
          const addresses = candidate.host ? await request.addressesOf(candidate.host) : [];
          queue.splice(i--, 1, ...addresses.map((address) => ({ ...candidate, address })));
          continue;
        }
        const server = this.context.runtime.network.locate(candidate.address);
        const key = `${formatAddress(server)} ${point.zone.key} ${question.name.key} ${question.type}`;
        for (let spent = this.spent.get(key) ?? 0; spent < (triesInARow ?? round); spent = this.spent.get(key) ?? 0) {
          const timeoutMs = this.timeoutFor(request, server, queue.length - i, rounds * queue.length);
          if (timeoutMs < 1) return { failure: `time ran out while the servers of ${point.zone} were being asked` };
          if (++this.questions > LIMITS.questionsPerLookup)
            return { failure: `the lookup needs more than ${LIMITS.questionsPerLookup} questions` };
          this.steps.choose(server, candidate, point, { tried: tried++, again: spent > 0, passedOver });
          const response = await this.askOne(request, server, timeoutMs);
          if (response?.kind === "failed") return { failure: response.reason };
          if (response && response.kind !== "lame") return response;
          // Silence may be a lost datagram. A server that responded would only say the same again.
          this.spent.set(key, response ? Number.POSITIVE_INFINITY : spent + 1);
          reason = `${formatAddress(server)}: ${response?.reason ?? "no reply"}`;
        }
        if (tried === 0) reason = "each was tried already";
      }
    }
    return {
      failure: `${point.kind === "forwarder" ? "no forwarder" : `no server of ${point.zone}`} gave an answer (${reason})`,
      nobodyAsked: tried === 0,
    };
  }

  /** Nothing where the server was silent. */
  private async askOne(
    { point, question, recursive }: PoolRequest,
    server: Peer,
    timeoutMs: number,
  ): Promise<Classification | undefined> {
    const { runtime, silent, settings } = this.context;
    const as = point.kind === "forwarder" ? "resolver" : point.kind === "shortcut" ? "shortcut" : "authority";
    const isStandard = server.protocol === "dns";
    // Only the course's servers know the SOA's parts by name, and the binary PDU has no number for the last.
    const asksWhole = isStandard || question.type === SOA_PARTS.at(-1)?.code;
    const query = message({
      questions: [asksWhole ? { ...question, type: storedType(question.type) } : question],
      recursionDesired: isStandard ? as === "resolver" : recursive,
      edns: isStandard ? OWN_EDNS : undefined,
    });
    const outcome = await exchange(runtime, { server, query, timeoutMs, only: settings.only, task: this.steps.task });
    if (outcome.kind === "silent") {
      silent.add(server);
      return undefined;
    }
    silent.delete(server);
    const response: Classification =
      outcome.kind === "reply"
        ? classify(outcome.reply, { question, server, zone: point.zone, as })
        : { kind: "lame", reason: outcome.reason };
    if (response.kind === "lame") this.steps.lame(server, response.reason);
    else if (response.kind !== "failed") this.steps.ignored(response.ignored, point.zone, server);
    return response;
  }

  private inOrder(servers: readonly NameServer[]): NameServer[] {
    const { silent, runtime } = this.context;
    const wasSilent = ({ address }: NameServer): number =>
      Number(address !== undefined && silent.has(runtime.network.locate(address)));
    return [...servers].sort((a, b) => wasSilent(a) - wasSilent(b));
  }

  private timeoutFor(
    { point, recursive, budgetMs }: PoolRequest,
    server: Peer,
    serversLeft: number,
    allTries: number,
  ): number {
    const { timeoutMs, forwardTimeoutMs, triesInARow } = this.context.settings;
    if (point.kind === "forwarder") return forwardTimeoutMs / allTries;
    if (triesInARow) return timeoutMs;
    const elapsed = this.context.runtime.clock.source.now() - this.began;
    const chain = chainTimeout(point.zone, timeoutMs);
    // A relay keeps back enough for each of the other servers to have a short try.
    if (budgetMs !== undefined) return Math.min(chain, (budgetMs - elapsed) / ((serversLeft + 1) / 2));
    return Math.min(
      recursive && server.protocol !== "dns" ? Math.max(chain, timeoutMs) : timeoutMs,
      TIMEOUTS_PER_LOOKUP * timeoutMs - elapsed,
    );
  }
}
