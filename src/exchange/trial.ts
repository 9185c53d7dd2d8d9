// Starts a draft on the in-memory network, to see which servers come up and which zones a resolver reaches.

import { lookup } from "../authority/zone-lookup";
import { formatAddress } from "../dns/address";
import { toUtf8 } from "../dns/bytes";
import { bestFirst } from "../dns/groups";
import { Name } from "../dns/name";
import type { ResourceRecord } from "../dns/record";
import { A, MX, NS, PTR, typeName } from "../dns/types";
import type { Zone } from "../dns/zone";
import type { Problem } from "../formats/problems";
import { responseOf } from "../lab/client";
import type { ServerStatus } from "../lab/members/managed-server";
import { simulateLab } from "../lab/simulated";
import { openTopology, USUAL_FILE } from "../lab/topology/topology";
import { MemoryFiles } from "../runtime/memory/files";
import type { Draft, DraftServer } from "./draft";
import { isReverse } from "./evidence";
import { labFilesOf } from "./lab-files";
import { AddressBook } from "./placing";

/** A zone that is being served, and a question that only its own servers can answer. */
interface Probe {
  readonly origin: Name;
  readonly question: string;
  readonly holders: readonly DraftServer[];
}

export interface Trial {
  readonly status: readonly ServerStatus[];
  readonly problems: readonly Problem[];
  readonly resolver: string | undefined;
  /** Deepest zone first. */
  readonly reached: readonly Probe[];
  readonly missed: readonly Probe[];
}

const [MOST_PROBES, MOST_RESOLVERS, MOST_ROUNDS] = [200, 8, 5];

/**
 * The project's own resolver is used where it reaches at least half of the zones. Otherwise one is added. That one
 * starts at the root too, and has a DD line only for a zone to which no delegation leads.
 */
export async function tryOut(draft: Draft, labName: string): Promise<Trial> {
  // BIND homework with no root has no way to walk, and its users ask its own servers.
  const isRootless = !draft.zones.has(Name.root.key);
  const own = [
    ...draft.preferred,
    ...draft.servers.filter(({ zones, source }) => source && zones.length === 0).map(({ name }) => name),
    ...bestFirst(draft.servers, ({ named }) => Number(named?.isPrimary)).flatMap(({ name, named }) =>
      named && isRootless ? name : [],
    ),
  ];
  const first = await run(draft, labName, [...new Set(own)].slice(0, MOST_RESOLVERS));
  // With nothing served, the trial shows nothing. Once its files are fixed, the student will ask their own server.
  if (isRootless && first.reached.length + first.missed.length === 0 && draft.servers.some(({ named }) => named))
    return {
      ...first,
      resolver: draft.preferred[0] ?? draft.servers.find(({ named }) => named?.isPrimary)?.name ?? own[0],
    };
  if (first.resolver && first.reached.length >= first.missed.length) return first;

  const roots = draft.servers.filter(
    ({ zones }, i) => first.status[i]?.state === "up" && zones.some((zone) => zone.isRoot),
  );
  const rootList = toUtf8(roots.map(({ address }) => `${formatAddress(address)}\n`).join(""));
  const added: DraftServer = {
    name: draft.serverName(own.length > 0 ? "SR-ADDED" : "SR"),
    address: new AddressBook(new Set(draft.servers.map(({ address }) => address.address))).spare(),
    source: undefined,
    reason: first.resolver
      ? `added: ${first.resolver} reaches only ${first.reached.length} of the ${first.reached.length + first.missed.length} zones that are served`
      : `added: the folder has no resolver${own.length > 0 ? " that starts" : ""}`,
    zones: [],
    lines: [
      { text: "# A resolver, added by dnslab import." },
      ...(roots.length > 0 ? [{ text: `root ST ${draft.add("roots.txt", rootList)}` }] : []),
    ],
  };
  draft.servers.push(added);
  const shortcuts = new Set<string>();
  for (let round = 1; ; round++) {
    const trial = await run(draft, labName, [added.name]);
    const waiting = trial.missed.filter(({ origin }) => !shortcuts.has(origin.key));
    if (waiting.length === 0 || round > MOST_ROUNDS) return trial;
    for (const { origin, holders } of waiting) {
      if (round < MOST_ROUNDS && waiting.some((above) => origin.isBelow(above.origin))) continue;
      shortcuts.add(origin.key);
      added.lines.push(...holders.map(({ address }) => ({ text: `${origin} DD ${formatAddress(address)}` })));
      draft.note(
        "guess",
        holders[0]?.source ?? ".",
        `no working delegation leads to ${origin}, so ${added.name} has a DD line for it`,
      );
    }
  }
}

/** The lab has its real name, since the keys of `KY auto` follow from that. */
async function run(draft: Draft, name: string, resolvers: readonly string[]): Promise<Trial> {
  const files = new MemoryFiles(labFilesOf(draft, { name }));
  const {
    api,
    warnings: problems,
    stop,
  } = await simulateLab(files, openTopology(files, USUAL_FILE), { network: "native", keepGoing: true });
  try {
    const status = await api.status();
    const probes = probesOf(draft, status);
    const trials: Trial[] = [];
    for (const resolver of resolvers.filter((wanted) =>
      status.some((each) => each.name === wanted && each.state === "up"),
    )) {
      const reached: Probe[] = [];
      for (const probe of probes) {
        const response = responseOf(await api.ask({ words: [`@${resolver}`, ...probe.question.split(" ")] }));
        if (response && response.answers.length > 0) reached.push(probe);
      }
      trials.push({ status, problems, resolver, reached, missed: probes.filter((probe) => !reached.includes(probe)) });
      if (reached.length === probes.length) break;
    }
    return (
      bestFirst(trials, ({ reached }) => reached.length)[0] ?? {
        status,
        problems,
        resolver: undefined,
        reached: [],
        missed: probes,
      }
    );
  } finally {
    await stop();
  }
}

function probesOf(draft: Draft, status: readonly ServerStatus[]): Probe[] {
  const zones = [...draft.zones.values()].filter(({ origin }) => !origin.isRoot || draft.zones.size === 1);
  return bestFirst(zones, ({ origin }) => (isReverse(origin) ? 0 : 1 + origin.depth))
    .slice(0, MOST_PROBES)
    .flatMap((zone) => {
      const { origin } = zone;
      const serves = (server: ServerStatus | undefined): boolean =>
        server?.zones.some(
          (held) => held.serial !== null && held.origin.toLowerCase() === String(origin).toLowerCase(),
        ) === true;
      const holders = draft.servers.filter((_, i) => serves(status[i]));
      const record = sampleRecord(zone);
      return record && holders.length > 0
        ? [{ origin, holders, question: `${record.name} ${typeName(record.type)}` }]
        : [];
    });
}

/** A record that a student would think of asking for. */
function sampleRecord(zone: Zone): ResourceRecord | undefined {
  const types = [NS.code, PTR.code, A.code, MX.code];
  const usable = zone.records
    .slice(0, 1000)
    .filter(
      ({ name, type }) =>
        types.includes(type) && /^[\w.-]+$/.test(String(name)) && lookup(zone, name, type).kind === "answer",
    );
  return bestFirst(
    usable,
    ({ name, type }) => types.indexOf(type) + (type === A.code && name.labels[0] === "www" ? 2 : 0),
  )[0];
}
