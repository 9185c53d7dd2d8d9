// What one view of a named.conf means. Where it says nothing, BIND 9.18's defaults hold.

import { attempt, FormatError } from "../../../dns/bytes";
import { closest, Name } from "../../../dns/name";
import { ANY, typeCode } from "../../../dns/types";
import type { Place } from "../../problems";
import { type AccessRule, cite, type MatchList, NOBODY } from "../access";
import { AUTO, emptyView, type Forwarding, type OrderRule, type ResponsePolicy, type ViewConfig } from "../config";
import { type Definitions, nameOrNothing, typeOf, type ViewScope } from "./definitions";
import { bodyOf, isNo, isYes, Settings, type Statement, textOf, valueAfter, wordOf } from "./statement";
import { emptyZoneNames } from "./stock";
import { anchorRecord, anchorsIn } from "./validate";
import { primaryModel, secondaryModel, type ZoneScope } from "./zone-model";

const LOCAL: MatchList = [
  { kind: "localhost", isNegated: false },
  { kind: "localnets", isNegated: false },
];

/** The target of the CNAME by which a policy zone says each action. */
const ACTIONS: Readonly<Record<string, string>> = {
  nxdomain: ".",
  nodata: "*.",
  passthru: "rpz-passthru.",
  "no-op": "rpz-passthru.",
  drop: "rpz-drop.",
  "tcp-only": "rpz-tcp-only.",
};

/** `place` stands for a view that has no statement. */
export function viewModel(
  { statement, settings, definitions, zones }: ViewScope,
  top: Settings,
  place: Place,
): ViewConfig {
  const scopes = zones.flatMap((zone): ZoneScope[] => {
    const domain = nameOrNothing(textOf(zone));
    return domain ? [{ domain, place: zone.place, settings: new Settings(bodyOf(zone), settings), definitions }] : [];
  });
  const ofType = (...types: readonly string[]): ZoneScope[] =>
    scopes.filter((zone) => types.includes(typeOf(zone.settings)));
  const rule = (keyword: string): AccessRule | undefined => definitions.rule(settings.get(keyword));
  const recurses = !isNo(textOf(settings.get("recursion")));
  // Each of the three stands in for one that is not set.
  const [recursion, cache, queries] = ["allow-recursion", "allow-query-cache", "allow-query"].map(rule);
  const usual = queries ?? { setting: "allow-recursion", list: LOCAL, place: undefined };
  const forwarding = recurses ? forwardingOf(settings, scopes, definitions) : [];
  const validation = settings.get("dnssec-validation");
  const validates = recurses && !isNo(textOf(validation));

  const model: ViewConfig = {
    ...emptyView(statement?.place ?? place),
    name: statement && textOf(statement),
    clients: rule("match-clients"),
    destinations: rule("match-destinations"),
    isRecursiveOnly: isYes(textOf(settings.get("match-recursive-only"))),
    primaries: ofType("primary").flatMap((zone) => primaryModel(zone) ?? []),
    secondaries: ofType("secondary").map(secondaryModel),
    borrowed: ofType("").map(({ domain, settings: own }) => ({ domain, view: textOf(own.own("in-view")) })),
    emptyZones: emptyZones(settings, recurses, scopes, forwarding),
    queries,
    recurses,
    recursion: recurses ? (recursion ?? cache ?? usual) : switchedOff(settings),
    cache: recurses ? (cache ?? recursion ?? usual) : switchedOff(settings),
    rootLists: ofType("hint").flatMap(({ domain, settings: own }) =>
      own
        .all("file")
        .flatMap((file) =>
          domain.isRoot && recurses && textOf(file) ? { file: textOf(file), place: file.place } : [],
        ),
    ),
    forwarding,
    shortcuts: ofType("stub", "static-stub").flatMap(({ domain, settings: own }) =>
      definitions.servers(own.all("primaries", "masters", "server-addresses")[0]).map((line) => ({ ...line, domain })),
    ),
    anchorFiles: validates && !isYes(textOf(validation)) ? [{ file: AUTO, place: validation?.place ?? place }] : [],
    anchors: (validates ? [...anchorsIn(top), ...anchorsIn(settings)] : []).flatMap((anchor) => {
      const record = attempt(() => anchorRecord(anchor));
      return record instanceof FormatError ? [] : record;
    }),
    policies: policiesOf(settings),
    orders: ordersOf(settings),
    minimal: minimalOf(wordOf(settings.get("minimal-responses"))),
    rateLimit: rateLimitOf(settings, definitions),
  };
  // Only now are the keys known that stand in for those of a missing file.
  for (const peer of [...top.all("server"), ...settings.all("server")])
    definitions.keyFor(textOf(peer).replace(/\/.*/, ""));
  return { ...model, keys: definitions.keys };
}

function switchedOff(settings: Settings): AccessRule {
  const place = settings.get("recursion")?.place;
  const why = (): string => `recursion is off: ${place ? cite("recursion no", place) : ""}`;
  return { setting: "recursion", list: NOBODY, place, why };
}

function forwardingOf(view: Settings, zones: readonly ZoneScope[], definitions: Definitions): Forwarding[] {
  const entry = (domain: Name, get: (keyword: string) => Statement | undefined, otherwise?: Place): Forwarding[] => {
    const place = get("forwarders")?.place ?? otherwise;
    const servers = definitions.servers(get("forwarders")).map(({ server }) => server);
    return place ? [{ domain, servers, fallsBack: wordOf(get("forward")) !== "only", place }] : [];
  };
  return [
    ...entry(Name.root, (keyword) => view.get(keyword)),
    ...zones.flatMap(({ domain, settings, place }) =>
      entry(domain, (keyword) => settings.own(keyword), typeOf(settings) === "forward" ? place : undefined),
    ),
  ];
}

function emptyZones(
  settings: Settings,
  recurses: boolean,
  zones: readonly ZoneScope[],
  forwarding: readonly Forwarding[],
): Name[] {
  const wanted = settings.get("empty-zones-enable");
  if (wanted ? isNo(textOf(wanted)) : !recurses) return [];
  const disabled = [settings, settings.outer].flatMap((each) => each?.all("disable-empty-zone") ?? []);
  const taken = new Set([
    ...disabled.map((each) => nameOrNothing(textOf(each))?.key),
    ...zones.filter((zone) => typeOf(zone.settings) !== "forward").map(({ domain }) => domain.key),
  ]);
  const forwarded = new Map(forwarding.map((each) => [each.domain.key, each]));
  return emptyZoneNames().filter((name) => {
    const above = closest(forwarded, name);
    return !taken.has(name.key) && !(above && above.servers.length > 0 && !above.fallsBack);
  });
}

function policiesOf(settings: Settings): ResponsePolicy[] {
  const statement = settings.get("response-policy");
  return bodyOf(statement).flatMap((zone) => {
    const [domain, action = ""] = [nameOrNothing(textOf(zone, 1)), valueAfter(zone, "policy")?.toLowerCase()];
    const scope = valueAfter(zone, "recursive-only") ?? (statement && valueAfter(statement, "recursive-only"));
    const override = nameOrNothing(ACTIONS[action] ?? valueAfter(zone, "cname") ?? "");
    return domain && action !== "disabled" ? [{ domain, override, isRecursiveOnly: !isNo(scope ?? "") }] : [];
  });
}

function ordersOf(settings: Settings): OrderRule[] {
  const statement = settings.get("rrset-order");
  if (!statement) return [{ type: undefined, name: undefined, order: "random" }];
  return bodyOf(statement).map((rule) => {
    const [type, order] = [typeCode(valueAfter(rule, "type") ?? "ANY"), valueAfter(rule, "order")?.toLowerCase()];
    return {
      type: type === ANY.code ? undefined : type,
      name: nameOrNothing(valueAfter(rule, "name") ?? ""),
      order: order === "random" || order === "cyclic" ? order : "fixed",
    };
  });
}

const minimalOf = (word: string): ViewConfig["minimal"] =>
  isYes(word) ? "yes" : isNo(word) ? "no" : word === "no-auth" ? word : "no-auth-recursive";

function rateLimitOf(settings: Settings, definitions: Definitions): ViewConfig["rateLimit"] {
  const limits = new Settings(bodyOf(settings.get("rate-limit")));
  const statement = limits.own("responses-per-second");
  const rate = Number(textOf(statement));
  if (!statement || !(rate > 0) || isYes(textOf(limits.own("log-only")))) return undefined;
  const exempt = definitions.rule(limits.own("exempt-clients"));
  return { rate, slip: Number(textOf(limits.own("slip")) || 2), exempt, setting: cite("rate-limit", statement.place) };
}
