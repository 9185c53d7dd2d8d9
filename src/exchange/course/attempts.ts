// A project's folder often holds several attempts. This picks the largest hierarchy that hangs together.

import type { Bytes } from "../../dns/bytes";
import { addTo, bestFirst } from "../../dns/groups";
import { closest, Name } from "../../dns/name";
import { addressOf } from "../../dns/record";
import { A } from "../../dns/types";
import { dirname, nearness } from "../../runtime/paths";
import { isReverse, serversIn } from "../evidence";
import type { Database, ProjectConfig } from "./project";

/** One config's claim to be a zone's primary. */
export interface Primary extends Database {
  readonly config: ProjectConfig;
}

/** With more versions of the top zone than this, the rest are not tried. */
const MOST_SEEDS = 50;

export class Attempt {
  readonly chosen = new Map<Bytes, Primary>();
  private delegations = 0;
  private agreements = 0;

  constructor(
    private readonly seed: Primary,
    private readonly versions: ReadonlyMap<Bytes, readonly Primary[]>,
  ) {
    this.chosen.set(seed.origin.key, seed);
    // Delegations first: what else may belong depends on whether they make a hierarchy.
    for (const fits of [this.isDelegated, this.isLoosePart])
      for (const [key, candidates] of versions) {
        if (this.chosen.has(key)) continue;
        const fitting = candidates.filter((primary) => this.isDelegated(primary) || fits.call(this, primary));
        const [best] = bestFirst(fitting, (primary) => this.fit(primary));
        if (!best) continue;
        if (this.isDelegated(best)) this.delegations++;
        if (this.agreesWithParent(best)) this.agreements++;
        this.chosen.set(key, best);
      }
  }

  /** Zones that are delegated count most, then zones at all; sound files and more records settle a tie. */
  get size(): number {
    const primaries = [...this.chosen.values()];
    const records = primaries.reduce((sum, { zone }) => sum + (zone?.size ?? 0), 0);
    const sound = primaries.filter(isSound).length;
    const secondaries = primaries.reduce((sum, { config }) => sum + config.secondaries.length, 0);
    const home = OLD_FOLDER.test(this.seed.config.file.path) ? 0 : 0.05;
    return (
      2 * this.delegations +
      this.agreements +
      primaries.length +
      sound / 4 +
      home +
      (secondaries + records / (records + 100)) / 1000
    );
  }

  /** Whether a file lies nearer to a version of this zone that was not chosen, and so is part of another attempt. */
  isElsewhere(path: string, origin: Name): boolean {
    const own = this.chosen.get(origin.key);
    if (!own) return false;
    const near = ({ config }: Primary): number => nearness(config.file.path, path);
    return this.rivals(own).some((rival) => near(rival) > near(own));
  }

  /** Two configs that serve the very same file are two servers of one attempt. */
  rivals(own: Primary): Primary[] {
    return (this.versions.get(own.origin.key) ?? []).filter(({ file }) => file !== own.file);
  }

  private parentOf({ origin }: Primary): Primary | undefined {
    return origin.isRoot ? undefined : closest(this.chosen, origin.parent);
  }

  private isDelegated(primary: Primary): boolean {
    const isListed = this.seed.config.roots.some(({ domain }) => !domain.isRoot && domain.equals(primary.origin));
    return isListed || delegates(this.parentOf(primary), primary);
  }

  /** A zone that its parent forgot is a mistake for `check` to find, and stays. One that is left over from an example goes. */
  private isLoosePart(primary: Primary): boolean {
    const { origin, config } = primary;
    const parent = this.parentOf(primary);
    if (config.isMadeUp && !this.seed.config.isMadeUp) return false;
    if (this.isElsewhere(config.file.path, (parent ?? this.seed).origin)) return false;
    if (parent && this.rivals(parent).some((rival) => delegates(rival, primary))) return false;
    if (parent && this.delegations > 0 && origin.depth > parent.origin.depth + 1 && !isReverse(origin)) return false;
    return (
      (parent && !parent.origin.isRoot) || (this.delegations === 0 && parent !== undefined) || this.isNeighbour(primary)
    );
  }

  private isNeighbour({ config, file }: Primary): boolean {
    const lists = new Set([...config.lists.values()].filter(Boolean));
    return [...this.chosen.values()].some(
      (other) =>
        dirname(other.config.file.path) === dirname(config.file.path) ||
        (file && other.file && dirname(other.file.path) === dirname(file.path)) ||
        [...other.config.lists.values()].some((list) => lists.has(list)),
    );
  }

  private agreesWithParent(primary: Primary): boolean {
    const parent = this.parentOf(primary)?.zone;
    const glue = serversIn(parent, primary.origin).flatMap((host) => parent?.get(host, A.code) ?? []);
    const own = [
      ...(primary.zone?.records.filter(({ type }) => type === A.code).map(addressOf) ?? []),
      ...primary.config.secondaries.map(({ server }) => server),
    ];
    return glue.map(addressOf).some(({ address }) => own.some((each) => each.address === address));
  }

  private fit(primary: Primary): number {
    const near = nearness(primary.config.file.path, (this.parentOf(primary) ?? this.seed).config.file.path);
    const size = (primary.zone?.size ?? 0) + primary.config.secondaries.length;
    const home = OLD_FOLDER.test(primary.config.file.path) ? 0 : 0.4;
    return (
      (this.agreesWithParent(primary) ? 100 : 0) + near + home + (isSound(primary) ? 0.2 : 0) + size / (size + 100) / 10
    );
  }
}

/** What people call the copies that they no longer use. */
const OLD_FOLDER = /(^|[^a-z])(old|antig[oa]s?|backup|bak|copy|c[oó]pia|build|target|out)([^a-z]|$)|~$/i;

const isSound = ({ zone, problems, config }: Primary): boolean =>
  zone !== undefined && problems.errors + config.problems.errors === 0;

const delegates = (parent: Primary | undefined, child: Primary): boolean =>
  serversIn(parent?.zone, child.origin).length > 0;

export function largestAttempt(configs: readonly ProjectConfig[]): Attempt | undefined {
  const primaries = configs.flatMap((config) => config.databases.map((database) => ({ ...database, config })));
  const versions = new Map<Bytes, Primary[]>();
  for (const primary of bestFirst(primaries, ({ origin }) => -origin.depth))
    addTo(versions, primary.origin.key, primary);
  // A hierarchy may start at any zone that no other delegates.
  const tops = [...versions.values()]
    .flat()
    .filter(
      (top) => top.origin.isRoot || !closest(versions, top.origin.parent)?.some((above) => delegates(above, top)),
    );
  const attempts = tops.slice(0, MOST_SEEDS).map((seed) => new Attempt(seed, versions));
  const rooted = attempts.filter((attempt) => [...attempt.chosen.values()][0]?.origin.isRoot);
  const [best] = bestFirst(attempts, ({ size }) => size);
  const [bestRooted] = bestFirst(rooted, ({ size }) => size);
  // From a stray zone, the true hierarchy is reached as its neighbour, and would seem larger by that one zone.
  return bestRooted && best?.chosen.has(Name.root.key) ? bestRooted : best;
}
