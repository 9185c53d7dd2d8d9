// The resolver as a server sees it: a cache, and lookups that run side by side and share their work.
import { type Answer, because, Reason } from "../dns/answer";
import { LIMITS } from "../dns/limits";
import type { Question } from "../dns/message";
import type { Name } from "../dns/name";
import type { Task } from "../runtime/events";
import type { Runtime } from "../runtime/runtime";
import { Cache } from "./cache";
import type { Fact } from "./facts";
import { aliasFault, answerFrom, type Knowledge, Lookup, nextName } from "./lookup";
import { chainTimeout, SilentServers } from "./patience";
import { type Failure, isFailure, type PollSettings } from "./poll";
import { delegationStart, type ServerLine, StartTable } from "./starts";
import { Story } from "./story";

/** Where lookups start. There are no built-in roots: a resolver knows only these. */
export interface Directions {
  readonly roots: readonly ServerLine[];
  readonly primes?: boolean;
  readonly shortcuts?: readonly ServerLine[];
  readonly forwarders?: readonly ServerLine[];
}

const keyOf = ({ name, type }: Question, recursive: boolean): string => `${recursive} ${type} ${name.key}`;

export class Resolver {
  readonly cache: Cache;
  private readonly silent: SilentServers;
  private known: Knowledge;
  private readonly underWay = new Map<string, Promise<Answer>>();
  private running = 0;

  constructor(
    private readonly runtime: Runtime,
    private readonly settings: PollSettings,
    directions: Directions,
  ) {
    this.cache = new Cache(runtime.clock);
    this.silent = new SilentServers(runtime.clock);
    this.known = this.knowledge(directions);
  }

  /** Takes new directions, and keeps what is cached. */
  redirect(directions: Directions): void {
    this.known = this.knowledge(directions);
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
    const chain: Fact[] = [];
    for (let name: Name | undefined = first; name; name = nextName(chain)) {
      const fact: Fact | undefined = aliasFault(chain, name) ? undefined : this.cache.fact(name, type);
      if (!fact) return undefined;
      chain.push(fact);
    }
    for (const fact of chain) new Story(task).cacheHit(fact);
    return answerFrom(chain);
  }

  isResolving(question: Question, recursive: boolean): boolean {
    return this.underWay.has(keyOf(question, recursive));
  }

  resolve(question: Question, recursive: boolean, task: Task): Promise<Answer> {
    const key = keyOf(question, recursive);
    const shared = this.underWay.get(key);
    if (shared) {
      new Story(task).shared(question);
      return shared;
    }
    const lookup = this.run(task, recursive, (work) => work.resolve(question)).finally(() => this.underWay.delete(key));
    this.underWay.set(key, lookup);
    return lookup;
  }

  /** For a server of `zone` that was asked recursively: passes the question to the child that `referral` names. */
  relay(question: Question, zone: Name, referral: Answer, task: Task): Promise<Answer> {
    const child = delegationStart(referral.delegation[0]?.name ?? zone, referral.delegation, referral.addresses);
    const budgetMs = 0.9 * chainTimeout(zone, this.settings.timeoutMs);
    return this.run(task, true, async (work) => {
      // Aliases that lead elsewhere are left to the resolver, and nothing is cached, so the chain is walked every time.
      const facts = await work.descend(child, question, [question], budgetMs);
      if (!isFailure(facts)) return answerFrom(facts);
      // The asker may well find an address that this server could not, so it gets the referral and carries on by itself.
      return facts.nobodyAsked ? referral : facts;
    });
  }

  private async run(
    task: Task,
    recursive: boolean,
    work: (lookup: Lookup) => Promise<Answer | Failure>,
  ): Promise<Answer> {
    const story = new Story(task);
    const isBusy = ++this.running > LIMITS.concurrentLookups;
    try {
      const result = isBusy
        ? { failure: `${LIMITS.concurrentLookups} lookups are under way already` }
        : await work(new Lookup(this.known, story, recursive));
      if (!isFailure(result)) return result;
      story.failed(result.failure);
      return because("failed", Reason.UNREACHABLE, result.failure);
    } finally {
      this.running--;
    }
  }

  private knowledge({ roots, primes = false, shortcuts = [], forwarders = [] }: Directions): Knowledge {
    const { runtime, settings, cache, silent } = this;
    return {
      runtime,
      settings,
      cache,
      silent,
      primes,
      roots: new StartTable("root", roots),
      shortcuts: new StartTable("shortcut", shortcuts),
      forwarders: new StartTable("forwarder", forwarders),
    };
  }
}
