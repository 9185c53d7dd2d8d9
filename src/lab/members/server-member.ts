// dnslab's own server as a member of a lab.

import { lookup } from "../../authority/zone-lookup";
import { question } from "../../dns/message";
import { Name } from "../../dns/name";
import { addressOf, aliasFrom, type RRset, soaPart, storedType, targetOf } from "../../dns/record";
import { A, CNAME, typeCode, typeName } from "../../dns/types";
import type { Zone } from "../../dns/zone";
import { labHost } from "../../formats/configs/access";
import { formatSwitches } from "../../formats/configs/switches";
import { formatProblem, type Problem, UserError } from "../../formats/problems";
import { formatCourseValue } from "../../formats/zones/course-record";
import { databaseEntries } from "../../formats/zones/zone-writer";
import type { CacheEntry, Delegation } from "../../resolver/cache-entry";
import { isEncrypted } from "../../runtime/events";
import type { Fault } from "../../server/faults";
import { Server, type ServerOptions } from "../../server/server";
import { type ConfigSource, setupSteps } from "../../server/setup";
import type { View } from "../../server/view";
import { EmptyZone } from "../../server/zones/empty-zone";
import type { ZoneStatus } from "../../server/zones/zones";
import { Attacker } from "../attacks/attacker";
import { scopeOf } from "../topology/scope";
import type {
  AuthoritativeData,
  CacheSummary,
  Loaded,
  MemberApi,
  MemberContext,
  MemberSpec,
  MemberStatus,
  TlsNeeds,
} from "./member";

export function serverMember(
  spec: MemberSpec,
  source: ConfigSource,
  { runtime, platform, logs, aliases }: MemberContext,
): MemberApi {
  const { entry, faults, switches, keys, lastSerials } = spec;
  const load: ServerOptions["load"] = (problems) =>
    setupSteps(source, scopeOf(platform.files, spec), problems, { isToRun: true });
  const server = new Server(runtime, {
    address: entry.address,
    sockets: [entry.socket, ...entry.others.filter(({ use }) => use === "questions").map(({ socket }) => socket)],
    transferSocket: entry.others.find(({ use }) => use === "transfers")?.socket,
    protocol: entry.protocol,
    // Only the lab and this machine can reach it, whatever addresses the topology gives them.
    allow: ["0.0.0.0/0"],
    host: labHost(entry.address.address, aliases),
    debug: true,
    labKeys: keys,
    lastSerials,
    load: logs?.following(load) ?? load,
  });
  const attacker = new Attacker(server.roles);
  const setFaults = (list: readonly Fault[]): void => {
    server.setFaults(list);
    runtime.network.wiretap = attacker.wiretap();
  };
  const tlsNeeds = (): TlsNeeds | undefined => {
    const { tls, upstream } = server.roles.switches;
    if (tls === "off" && upstream === "plain") return undefined;
    return { listens: tls === "on", upstreams: upstream === "plain" ? [] : server.upstreams };
  };
  setFaults(faults);
  server.setSwitches(switches);
  const { roles } = server;
  const settled = async (): Promise<void> => void (await Promise.all(roles.views.map(({ zones }) => zones.settled())));
  let fromFiles: Pick<MemberStatus, "nameServers" | "fileError"> = {};
  const loaded = (problems: readonly Problem[]): Loaded => {
    const error = problems.find(({ severity }) => severity === "error");
    const held = roles.views.flatMap((view) => shownZones(view).flatMap(({ origin }) => zoneIn(view, origin) ?? []));
    fromFiles = { nameServers: held.flatMap(nameServersOf), fileError: error && formatProblem(error) };
    return { problems, files: server.files, usesDnssec: server.usesDnssec, tls: tlsNeeds() };
  };

  return {
    start: async () => loaded(await server.start()),
    begin: () => server.begin(),
    forgetFailures() {
      for (const { resolver } of roles.views) resolver.forgetFailures();
    },
    addClient: () => {},
    stop: (reason) => server.stop(reason),
    reload: async () => loaded(await server.reload()),
    settled,

    setFaults(list) {
      for (const fault of list) {
        if (
          !("zone" in fault) ||
          server.signed.some(({ origin }) => origin.equals(fault.zone ? Name.parse(fault.zone) : origin))
        )
          continue;
        throw new UserError(
          `${entry.name} ${roles.views[0]?.notation === "bind" ? "has no dnssec-policy" : "has no KY line"}${fault.zone ? ` for ${fault.zone}` : ""}; give the fault ${fault.kind} to the primary that signs the zone`,
        );
      }
      setFaults(list);
    },

    setSwitches(overrides) {
      server.setSwitches(overrides);
      return tlsNeeds();
    },

    async setCertificates(ca, credentials) {
      runtime.network.ca = ca;
      for (const { use, socket } of entry.others)
        if (credentials && isEncrypted(use)) await server.listeners.stream(socket, { ...credentials, transport: use });
    },

    async setKeys(labKeys) {
      server.setLabKeys(labKeys);
      return (await import("./signed-zones")).signedZones(server);
    },
    flushCache: () => server.flushCache(),
    async setClock(offset) {
      runtime.clock.jump(offset - runtime.clock.offset);
      await settled();
    },
    status() {
      const held = roles.views.flatMap(shownZones);
      const role = roles.isResolver ? "SR" : [...new Set(held.map((zone) => zone.role))].join("+");
      return {
        role,
        zones: held,
        queries: server.pipeline.questions,
        cached: roles.views.reduce((sum, { resolver }) => sum + resolver.cache.size, 0),
        recurses: roles.views.some(({ config }) => config.recurses),
        switches: formatSwitches(server.roles.switches),
        reverseTree: roles.views.map(({ zones }) => zones.reverseTree).find(Boolean),
        ...fromFiles,
      };
    },
    cache: (most) =>
      roles.views
        .flatMap(({ resolver, config }) => resolver.cache.list(most).map((item) => summaryOf(item, config.name)))
        .slice(0, most),
    zones: (most) =>
      roles.views.flatMap((each) =>
        shownZones(each).map(({ origin, records, view }) => {
          const zone = zoneIn(each, origin);
          const entries = zone ? databaseEntries(zone) : [];
          const lines = Array.from({ length: Math.min(most, entries.length) }, (_, i) => entries.at(i) ?? "");
          return { origin, records, lines, ...(view !== undefined && { view }) };
        }),
      ),
    authoritativeData: (questions) =>
      questions.map(({ name, type }) => authoritative(server, Name.parse(name), typeCode(type) ?? CNAME.code)),
  };
}

const zoneIn = ({ zones }: View, origin: string): Zone | undefined => zones.catalog.get(Name.parse(origin))?.zone;

/** The zones for localhost that come with BIND would only crowd a screen. */
function shownZones({ zones, config: { name: view, primaries } }: View): ZoneStatus[] {
  const stock = new Set(primaries.flatMap(({ domain, isStock }) => (isStock ? String(domain) : [])));
  return zones
    .status()
    .flatMap((zone) => (stock.has(zone.origin) ? [] : view === undefined ? zone : { ...zone, view }));
}

function summaryOf(item: CacheEntry | Delegation, view: string | undefined): CacheSummary {
  return {
    name: String(item.name),
    type: item.kind === "delegation" ? "NS" : item.kind === "no-such-name" ? "*" : typeName(item.type),
    kind: item.kind,
    ttl: item.ttl,
    values: values(item.kind === "delegation" ? item.servers : item.records),
    source: item.source.address,
    security: item.kind === "delegation" ? undefined : item.verdict?.status,
    ...(view !== undefined && { view }),
  };
}

const nameServersOf = (zone: Zone): NonNullable<MemberStatus["nameServers"]> =>
  [...zone.servers.flatMap((record) => targetOf(record) ?? []), zone.timers.primary]
    .flatMap((host) => zone.get(host, A.code) ?? [])
    .map((record) => ({ ...addressOf(record), host: String(record.name) }));

const values = (records: RRset): string[] => records.map(formatCourseValue);

function authoritative(server: Server, name: Name, type: number): AuthoritativeData | null {
  // Which view a cache got its entry from is not known, so it is compared only where there is no choice.
  const [held, other] = server.roles.views.flatMap(({ zones }) => zones.catalog.holder(question(name, type)) ?? []);
  const zone = other || held instanceof EmptyZone ? undefined : held?.zone;
  if (!zone) return null;
  const found = lookup(zone, name, storedType(type));
  const say = (kind: AuthoritativeData["kind"], records: RRset = []): AuthoritativeData => ({
    zone: String(zone.origin),
    kind,
    values: values(records),
  });
  if (found.kind === "answer")
    return say(
      "records",
      found.records.map((record) => soaPart(record, type)),
    );
  if (found.kind === "referral") return say("delegation", found.servers);
  if (found.kind === "alias") return say("alias", [found.record]);
  return found.kind === "redirect"
    ? say("alias", [found.record, aliasFrom(found.record, name) ?? found.record])
    : say(found.kind);
}
