// Gets one usable reply out of a zone's servers: whom to ask first, how long to wait, and when to give up.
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
import { chainTimeout, type SilentServers } from "./patience";
import { type Reading, readReply } from "./reading";
import type { NameServer, Start } from "./starts";
import type { Story } from "./story";

/** A lookup that cannot go on. It is never the same as "no such name". */
export interface Failure {
  readonly failure: string;
  /** No address was found for any of the servers. */
  readonly nobodyAsked?: boolean;
}

export const isFailure = (value: object): value is Failure => "failure" in value;

export interface PollSettings {
  /** How long a server is waited for. */
  readonly timeoutMs: number;
  /** How long a forwarder has for all of its tries together. */
  readonly forwardTimeoutMs: number;
  /** Give each server this many tries in a row. Without it, the tries go round the zone's servers. */
  readonly triesInARow?: number | undefined;
  readonly only?: Transport | undefined;
}

export interface PollContext {
  readonly runtime: Runtime;
  readonly silent: SilentServers;
  readonly settings: PollSettings;
}

export interface PollRequest {
  readonly start: Start;
  readonly question: Question;
  readonly recursive: boolean;
  /** On a relay: all the time that its own asker will wait. */
  readonly budgetMs?: number | undefined;
  addressesOf(host: Name): Promise<Address[]>;
}

type Usable = Extract<Reading, { kind: "facts" | "referral" }>;

/** A zone's servers get at least this many tries between them, since any one datagram can be lost. */
const TRIES = 3;
/** A whole lookup may take this many time-outs. */
const PATIENCE = 9;

/** One lookup's dealings with servers. It holds the work budget, which is what ends every cycle. */
export class Poll {
  private questions = 0;
  private readonly began: number;
  /** How many tries each server has used up on a question, so that a fall-back does not wait for the same dead ones again. */
  private readonly spent = new Map<string, number>();

  constructor(
    private readonly context: PollContext,
    private readonly story: Story,
  ) {
    this.began = context.runtime.clock.source.now();
  }

  async ask(request: PollRequest): Promise<Usable | Failure> {
    const { start, question } = request;
    const { triesInARow } = this.context.settings;
    const rounds =
      request.budgetMs !== undefined || triesInARow ? 1 : Math.ceil(TRIES / Math.max(1, start.servers.length));
    const queue = this.inOrder(start.servers);
    const passedOver = queue[0] !== start.servers[0];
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
        const key = `${formatAddress(server)} ${start.zone.key} ${question.name.key} ${question.type}`;
        for (let spent = this.spent.get(key) ?? 0; spent < (triesInARow ?? round); spent = this.spent.get(key) ?? 0) {
          const timeoutMs = this.timeoutFor(request, server, queue.length - i, rounds * queue.length);
          if (timeoutMs < 1) return { failure: `time ran out while the servers of ${start.zone} were being asked` };
          if (++this.questions > LIMITS.questionsPerLookup)
            return { failure: `the lookup needs more than ${LIMITS.questionsPerLookup} questions` };
          this.story.choose(server, candidate, start, { tried: tried++, again: spent > 0, passedOver });
          const reading = await this.askOne(request, server, timeoutMs);
          if (reading?.kind === "failed") return { failure: reading.reason };
          if (reading && reading.kind !== "lame") return reading;
          // Silence may be a lost datagram. A server that replied would only say the same again.
          this.spent.set(key, reading ? Number.POSITIVE_INFINITY : spent + 1);
          reason = `${formatAddress(server)}: ${reading?.reason ?? "no reply"}`;
        }
        if (tried === 0) reason = "each was tried already";
      }
    }
    return {
      failure: `${start.kind === "forwarder" ? "no forwarder" : `no server of ${start.zone}`} gave an answer (${reason})`,
      nobodyAsked: tried === 0,
    };
  }

  /** Nothing where the server was silent. */
  private async askOne(
    { start, question, recursive }: PollRequest,
    server: Peer,
    timeoutMs: number,
  ): Promise<Reading | undefined> {
    const { runtime, silent, settings } = this.context;
    const as = start.kind === "forwarder" ? "resolver" : start.kind === "shortcut" ? "shortcut" : "authority";
    const isStandard = server.protocol === "dns";
    // Only the course's servers know the SOA's parts by name, and the binary PDU has no number for the last.
    const asksWhole = isStandard || question.type === SOA_PARTS.at(-1)?.code;
    const query = message({
      questions: [asksWhole ? { ...question, type: storedType(question.type) } : question],
      recursionDesired: isStandard ? as === "resolver" : recursive,
      edns: isStandard ? OWN_EDNS : undefined,
    });
    const outcome = await exchange(runtime, { server, query, timeoutMs, only: settings.only, task: this.story.task });
    if (outcome.kind === "silent") {
      silent.add(server);
      return undefined;
    }
    silent.delete(server);
    const reading: Reading =
      outcome.kind === "reply"
        ? readReply(outcome.reply, { question, server, zone: start.zone, as })
        : { kind: "lame", reason: outcome.reason };
    if (reading.kind === "lame") this.story.lame(server, reading.reason);
    else if (reading.kind !== "failed") this.story.ignored(reading.ignored, start.zone, server);
    return reading;
  }

  private inOrder(servers: readonly NameServer[]): NameServer[] {
    const { silent, runtime } = this.context;
    const wasSilent = ({ address }: NameServer): number =>
      Number(address !== undefined && silent.has(runtime.network.locate(address)));
    return [...servers].sort((a, b) => wasSilent(a) - wasSilent(b));
  }

  private timeoutFor(
    { start, recursive, budgetMs }: PollRequest,
    server: Peer,
    serversLeft: number,
    allTries: number,
  ): number {
    const { timeoutMs, forwardTimeoutMs, triesInARow } = this.context.settings;
    if (start.kind === "forwarder") return forwardTimeoutMs / allTries;
    if (triesInARow) return timeoutMs;
    const elapsed = this.context.runtime.clock.source.now() - this.began;
    const chain = chainTimeout(start.zone, timeoutMs);
    // A relay keeps back enough for each of the other servers to have a short try.
    if (budgetMs !== undefined) return Math.min(chain, (budgetMs - elapsed) / ((serversLeft + 1) / 2));
    return Math.min(
      recursive && server.protocol !== "dns" ? Math.max(chain, timeoutMs) : timeoutMs,
      PATIENCE * timeoutMs - elapsed,
    );
  }
}
