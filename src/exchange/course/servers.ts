// Works out which of a project's configs run, and where.

import { type Address, LOCALHOST } from "../../dns/address";
import type { Bytes } from "../../dns/bytes";
import { bestFirst } from "../../dns/groups";
import { addressOf } from "../../dns/record";
import { A } from "../../dns/types";
import type { Zone } from "../../dns/zone";
import { holdsNoZone } from "../../formats/configs/course-config";
import { nearness } from "../../runtime/paths";
import { type Claim, Evidence, Weight, zonesOf } from "../evidence";
import { AddressBook, type Option, reasonFor, weigh } from "../placing";
import type { Attempt } from "./attempts";
import { NameClues } from "./name-clues";
import type { Project, ProjectConfig } from "./project";

export interface Placed {
  readonly config: ProjectConfig;
  readonly address: Address;
  readonly reason: string;
  /** Its name in the CORE network. */
  readonly host: string | undefined;
}

export function placeServers(project: Project, attempt: Attempt, zones: ReadonlyMap<Bytes, Zone>): Placed[] {
  const primaries = [...new Set([...attempt.chosen.values()].map(({ config }) => config))];
  const isAtHome = (config: ProjectConfig): boolean =>
    zonesOf(config).some((zone) => attempt.chosen.has(zone.key) && !attempt.isElsewhere(config.file.path, zone));
  const nearHome = (configs: readonly ProjectConfig[]): ProjectConfig[] =>
    bestFirst(configs, ({ file }) => nearness(file.path, primaries[0]?.file.path ?? ""));
  const rest = project.configs.filter((config) => !primaries.includes(config) && !config.isMadeUp);
  const secondaries = nearHome(
    rest
      .map((config) => followingRenames(config, attempt))
      .filter((config) => config.primaries.length > 0 && isAtHome(config)),
  );
  // Root servers are often two primaries, each with its own copy of the database.
  const twins = nearHome(
    rest.filter(
      ({ file, primaries: lines, primaryOf }) =>
        lines.length === 0 &&
        primaryOf.some((zone) => {
          const own = attempt.chosen.get(zone.key)?.config.file.path;
          return own !== undefined && !rivalsOfOthers(attempt, zone.key, file.path);
        }),
    ),
  );
  const resolvers = nearHome(
    rest.filter(
      ({ config, file, roots }) =>
        holdsNoZone(config) &&
        roots.length + config.ST.length + config.DD.length + config.FW.length > 0 &&
        !rivalsOfOthers(attempt, undefined, file.path),
    ),
  );

  const members = [...primaries, ...secondaries, ...resolvers];
  const listed = members.flatMap(({ roots }) => roots);
  const nearestList = bestFirst(project.folder.ofKind("root-list"), ({ path }) =>
    nearness(path, primaries[0]?.file.path ?? ""),
  )[0];
  const evidence = new Evidence(
    zones,
    members,
    listed.length > 0 || !nearestList ? mostCited(members) : project.rootsIn(nearestList),
  );
  const claims = new Map([...members, ...twins].map((config) => [config, evidence.claimsFor(config)]));
  const known = new Set([...claims.values()].flat().map(({ address }) => address.address));
  const clues = new NameClues(project.folder, project.configs, known);
  const forResolvers = resolverClaims(zones, members);
  const options = new Map(
    [...claims].map(([config, own]) => [
      config,
      weigh([
        ...own,
        ...clues.claimsFor(config, own),
        ...(holdsNoZone(config.config) && config.config.FW.length === 0 ? forResolvers : []),
      ]),
    ]),
  );

  const book = new AddressBook(known);
  const placed: Placed[] = [];
  const optionsOf = (config: ProjectConfig): Option[] => options.get(config) ?? [];
  const place = (config: ProjectConfig, { address, reason }: { address: Address; reason: string }): void => {
    placed.push({
      config,
      address,
      reason,
      host: address.address === LOCALHOST ? undefined : clues.hostAt(address.address),
    });
  };
  const assign = (configs: readonly ProjectConfig[], from = optionsOf, remark = ""): ProjectConfig[] => {
    const given = book.assign(configs, from, zonesOf);
    for (const config of configs) {
      const option = given.get(config);
      if (option) place(config, { address: option.address, reason: reasonFor(option) + remark });
    }
    return configs.filter((config) => !given.has(config));
  };
  const lastResort = (config: ProjectConfig): void =>
    place(config, book.lastResort(optionsOf(config), zonesOf(config)));
  const has = (option: Option, ...weights: readonly number[]): boolean =>
    option.claims.some(({ weight }) => weights.includes(weight));

  // A twin that its name ties to an address must not lose it to the other primary, so they are placed together.
  const asTwin = (config: ProjectConfig): Option[] =>
    optionsOf(config).filter((option) => has(option, Weight.HOST_NAME));
  for (const config of assign([...primaries, ...twins], (each) =>
    twins.includes(each) ? asTwin(each) : optionsOf(each),
  ))
    if (primaries.includes(config)) lastResort(config);
  const waiting = assign(secondaries);
  const isPlaced = (config: ProjectConfig): boolean => placed.some((each) => each.config === config);
  assign(
    twins.filter((config) => !isPlaced(config)),
    (config) => optionsOf(config).filter((option) => has(option, Weight.ROOT_LIST, Weight.GLUE)),
  );
  // A secondary whose primary is here, but which nothing places, is a mistake for `check` to find. A mere copy is left out.
  const isCopy = (config: ProjectConfig): boolean => placed.some((each) => each.config.file.text === config.file.text);
  for (const config of waiting) {
    const hasPrimary = config.primaries.some(({ server, domain }) =>
      placed.some(
        (each) => each.address.address === server.address && each.config.primaryOf.some((zone) => zone.equals(domain)),
      ),
    );
    if (hasPrimary && (!isCopy(config) || optionsOf(config)[0]?.address.address === LOCALHOST)) lastResort(config);
  }

  // Secondaries' configs are all alike, so one file often serves for several hosts.
  const asRepeat = (config: ProjectConfig): Option[] =>
    optionsOf(config).filter(
      (option) =>
        has(option, Weight.TRANSFER_LINE) &&
        (option.claims.some(({ inData }) => inData) || clues.hostAt(option.address.address) !== undefined),
    );
  for (let again = secondaries.filter(isPlaced); again.length > 0; ) {
    const done = new Set(assign(again, asRepeat, "; no other config is for it"));
    again = again.filter((config) => !done.has(config));
  }

  const isServed = ({ address }: Address): boolean => placed.some((each) => each.address.address === address);
  const useful = resolvers.filter(({ roots, config }) =>
    [...roots, ...config.DD].some(({ server }) => isServed(server)),
  );
  const forwarding = resolvers.filter(({ config }) => config.FW.length > 0);
  const wanted = new Set([...(useful.length > 0 ? useful : resolvers.slice(0, 1)), ...forwarding]);
  for (const config of assign([...wanted])) if (!isCopy(config)) place(config, book.lastResort([], []));
  return placed;
}

/** Whether a file lies in another attempt, going by the zones other than `except`. */
function rivalsOfOthers(attempt: Attempt, except: Bytes | undefined, path: string): boolean {
  const others = [...attempt.chosen.values()].filter(({ origin }) => origin.key !== except).slice(0, 20);
  return others.some(({ origin }) => attempt.isElsewhere(path, origin));
}

/** A secondary of a primary whose DB line has the wrong domain has the same wrong domain. */
function followingRenames(config: ProjectConfig, attempt: Attempt): ProjectConfig {
  const renamed = [...attempt.chosen.values()].filter(({ origin, line }) => !origin.equals(line.domain));
  if (renamed.length === 0) return config;
  const primaries = config.primaries.map((line) => {
    const primary = renamed.find(({ line: { domain }, zone, origin, config: own }) => {
      if (!zone || !domain.equals(line.domain)) return false;
      const [best] = weigh(new Evidence(new Map([[origin.key, zone]]), [own], own.roots).claimsFor(own));
      return !attempt.chosen.has(domain.key) || best?.address.address === line.server.address;
    });
    return primary ? { ...line, domain: primary.origin } : line;
  });
  return { ...config, primaries };
}

/** The entries of the root list that most configs name. Another may be a leftover, or serve some other purpose. */
function mostCited(configs: readonly ProjectConfig[]): ProjectConfig["roots"] {
  const votes = new Map<string | undefined, number>();
  const listOf = ({ roots }: ProjectConfig): string | undefined => roots[0]?.place.path;
  const citing = configs.filter(({ roots }) => roots.length > 0);
  for (const config of citing) votes.set(listOf(config), (votes.get(listOf(config)) ?? 0) + 1);
  return bestFirst(citing, (config) => votes.get(listOf(config)) ?? 0)[0]?.roots ?? [];
}

/** A resolver is in no NS record. It may have an address record, or be what others forward to. */
function resolverClaims(zones: ReadonlyMap<Bytes, Zone>, configs: readonly ProjectConfig[]): Claim[] {
  const records = [...zones.values()].flatMap((zone) =>
    zone.records.filter(({ type, name }) => type === A.code && /^(sr|resolver)\d*$/i.test(name.labels[0] ?? "")),
  );
  return [
    ...records.map((record) => ({
      address: addressOf(record),
      weight: Weight.OWN_NS,
      reason: `it is the address of ${record.name}`,
    })),
    ...configs
      .flatMap(({ config }) => config.FW)
      .map(({ server, place }) => ({
        address: server,
        weight: Weight.SHORTCUT,
        reason: `${place.path}:${place.line} forwards to it`,
      })),
  ];
}
