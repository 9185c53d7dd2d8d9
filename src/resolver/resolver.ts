// The resolver as a server sees it: a cache, and lookups that run side by side and share their work.

import { type Answer, ExtendedError, errorAnswer } from "../dns/answer";
import { LIMITS } from "../dns/limits";
import type { Question } from "../dns/message";
import type { Name } from "../dns/name";
import type { Task } from "../runtime/events";
import type { Runtime } from "../runtime/runtime";
import { Cache } from "./cache";
import type { CacheEntry } from "./cache-entry";
import { DelegationTable, delegationPoint, type ServerLine } from "./delegation-point";
import { type Failure, isFailure, type ResolverSettings } from "./name-server-pool";
import { aliasFault, answerFrom, nextName, Resolution, type ResolverState } from "./resolution";
import { StepReporter } from "./steps";
import { chainTimeout, UnresponsiveServers } from "./timeouts";

/** Where lookups start. There are no built-in roots: a resolver knows only these. */
export interface ResolverConfig {
  readonly roots: readonly ServerLine[];
  readonly primes?: boolean;
  readonly shortcuts?: readonly ServerLine[];
  readonly forwarders?: readonly ServerLine[];
}

const keyOf = ({ name, type }: Question, recursive: boolean): string => `${recursive} ${type} ${name.key}`;

export class Resolver {
  readonly cache: Cache;
  private readonly silent: UnresponsiveServers;
  private known: ResolverState;
  private readonly inFlight = new Map<string, Promise<Answer>>();
  private running = 0;

  constructor(
    private readonly runtime: Runtime,
    private readonly settings: ResolverSettings,
    config: ResolverConfig,
  ) {
    this.cache = new Cache(runtime.clock);
    this.silent = new UnresponsiveServers(runtime.clock);
    this.known = this.stateFor(config);
  }

  /** Takes new directions, and keeps what is cached. */
  redirect(config: ResolverConfig): void {
    this.known = this.stateFor(config);
  }

  /** Forgets all that lookups have taught it. */
  flush(): void {
    this.cache.flush();
    this.silent.clear();
  }

  forwards(name: Name): boolean {
    return this.known.forwarders.for(name) !== undefined;
  }

  /** The answer, if the cache has all of it. */
  cached({ name: first, type }: Question, task: Task): Answer | undefined {
    const chain: CacheEntry[] = [];
    for (let name: Name | undefined = first; name; name = nextName(chain)) {
      const entry: CacheEntry | undefined = aliasFault(chain, name) ? undefined : this.cache.get(name, type);
      if (!entry) return undefined;
      chain.push(entry);
    }
    for (const entry of chain) new StepReporter(task).cacheHit(entry);
    return answerFrom(chain);
  }

  isResolving(question: Question, recursive: boolean): boolean {
    return this.inFlight.has(keyOf(question, recursive));
  }

  resolve(question: Question, recursive: boolean, task: Task): Promise<Answer> {
    const key = keyOf(question, recursive);
    const shared = this.inFlight.get(key);
    if (shared) {
      new StepReporter(task).shared(question);
      return shared;
    }
    const lookup = this.run(task, recursive, (work) => work.resolve(question)).finally(() => this.inFlight.delete(key));
    this.inFlight.set(key, lookup);
    return lookup;
  }

  /** For a server of `zone` that was asked recursively: passes the query to the child that `referral` names. */
  relay(question: Question, zone: Name, referral: Answer, task: Task): Promise<Answer> {
    const child = delegationPoint(referral.delegation[0]?.name ?? zone, referral.delegation, referral.addresses);
    const budgetMs = 0.9 * chainTimeout(zone, this.settings.timeoutMs);
    return this.run(task, true, async (work) => {
      // Aliases that lead elsewhere are left to the resolver, and nothing is cached, so the chain is walked every time.
      const entries = await work.descend(child, question, [question], budgetMs);
      if (!isFailure(entries)) return answerFrom(entries);
      // The asker may well find an address that this server could not, so it gets the referral and carries on by itself.
      return entries.nobodyAsked ? referral : entries;
    });
  }

  private async run(
    task: Task,
    recursive: boolean,
    work: (lookup: Resolution) => Promise<Answer | Failure>,
  ): Promise<Answer> {
    const steps = new StepReporter(task);
    const isBusy = ++this.running > LIMITS.concurrentLookups;
    try {
      const result = isBusy
        ? { failure: `${LIMITS.concurrentLookups} lookups are under way already` }
        : await work(new Resolution(this.known, steps, recursive));
      if (!isFailure(result)) return result;
      steps.failed(result.failure);
      return errorAnswer("failed", ExtendedError.UNREACHABLE, result.failure);
    } finally {
      this.running--;
    }
  }

  private stateFor({ roots, primes = false, shortcuts = [], forwarders = [] }: ResolverConfig): ResolverState {
    const { runtime, settings, cache, silent } = this;
    return {
      runtime,
      settings,
      cache,
      silent,
      primes,
      roots: new DelegationTable("root", roots),
      shortcuts: new DelegationTable("shortcut", shortcuts),
      forwarders: new DelegationTable("forwarder", forwarders),
    };
  }
}
