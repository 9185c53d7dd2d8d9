// dnslab's own server as a member of a lab.

import { lookup } from "../../authority/zone-lookup";
import { question } from "../../dns/message";
import { Name } from "../../dns/name";
import { addressOf, aliasFrom, type RRset, soaPart, storedType, targetOf } from "../../dns/record";
import { A, CNAME, typeCode, typeName } from "../../dns/types";
import type { Zone } from "../../dns/zone";
import { formatSwitches } from "../../formats/configs/switches";
import { formatProblem, type Problem, UserError } from "../../formats/problems";
import { formatCourseValue } from "../../formats/zones/course-record";
import { databaseEntries } from "../../formats/zones/zone-writer";
import { isEncrypted } from "../../runtime/events";
import { FileScope } from "../../runtime/file-scope";
import type { Fault } from "../../server/faults";
import { Server, type ServerOptions } from "../../server/server";
import { setupSteps } from "../../server/setup";
import { Attacker } from "../attacks/attacker";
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
  { entry, faults, switches, root, keys, lastSerials }: MemberSpec,
  config: string,
  { runtime, platform, logs }: MemberContext,
): MemberApi {
  const load: ServerOptions["load"] = (problems) => setupSteps(config, new FileScope(platform.files, root), problems);
  const server = new Server(runtime, {
    address: entry.address,
    sockets: [entry.socket, ...entry.others.filter(({ use }) => use === "questions").map(({ socket }) => socket)],
    transferSocket: entry.others.find(({ use }) => use === "transfers")?.socket,
    protocol: entry.protocol,
    // Only the lab and this machine can reach it, whatever addresses the topology gives them.
    allow: ["0.0.0.0/0"],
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
  const { zones, resolver } = server.roles;
  let fromFiles: Pick<MemberStatus, "nameServers" | "fileError"> = {};
  const loaded = (problems: readonly Problem[]): Loaded => {
    const error = problems.find(({ severity }) => severity === "error");
    const held = zones.status().flatMap(({ origin }) => zones.catalog.get(Name.parse(origin))?.zone ?? []);
    fromFiles = { nameServers: held.flatMap(nameServersOf), fileError: error && formatProblem(error) };
    return { problems, files: server.files, usesDnssec: server.usesDnssec, tls: tlsNeeds() };
  };

  return {
    start: async () => loaded(await server.start()),
    begin: () => zones.begin(),
    forgetFailures: () => resolver.forgetFailures(),
    stop: (reason) => server.stop(reason),
    reload: async () => loaded(await server.reload()),
    settled: () => zones.settled(),

    setFaults(list) {
      for (const fault of list) {
        if (
          !("zone" in fault) ||
          zones.signed.some(({ origin }) => origin.equals(fault.zone ? Name.parse(fault.zone) : origin))
        )
          continue;
        throw new UserError(
          `${entry.name} has no KY line${fault.zone ? ` for ${fault.zone}` : ""}; give the fault ${fault.kind} to the primary that signs the zone`,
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
      await zones.settled();
    },
    status() {
      const held = zones.status();
      const role = server.roles.isResolver ? "SR" : [...new Set(held.map((zone) => zone.role))].join("+");
      return {
        role,
        zones: held,
        queries: server.pipeline.questions,
        cached: resolver.cache.size,
        switches: formatSwitches(server.roles.switches),
        reverseTree: zones.reverseTree,
        ...fromFiles,
      };
    },
    cache: (most) =>
      resolver.cache.list(most).map((item): CacheSummary => {
        const type = item.kind === "delegation" ? "NS" : item.kind === "no-such-name" ? "*" : typeName(item.type);
        const records = item.kind === "delegation" ? item.servers : item.records;
        return {
          name: String(item.name),
          type,
          kind: item.kind,
          ttl: item.ttl,
          values: values(records),
          source: item.source.address,
          security: item.kind === "delegation" ? undefined : item.verdict?.status,
        };
      }),
    zones: (most) =>
      zones.status().map(({ origin, records }) => {
        const zone = zones.catalog.get(Name.parse(origin))?.zone;
        const entries = zone ? databaseEntries(zone) : [];
        return {
          origin,
          records,
          lines: Array.from({ length: Math.min(most, entries.length) }, (_, i) => entries.at(i) ?? ""),
        };
      }),
    authoritativeData: (questions) =>
      questions.map(({ name, type }) => authoritative(server, Name.parse(name), typeCode(type) ?? CNAME.code)),
  };
}

const nameServersOf = (zone: Zone): NonNullable<MemberStatus["nameServers"]> =>
  [...zone.servers.flatMap((record) => targetOf(record) ?? []), zone.timers.primary]
    .flatMap((host) => zone.get(host, A.code) ?? [])
    .map((record) => ({ ...addressOf(record), host: String(record.name) }));

const values = (records: RRset): string[] => records.map(formatCourseValue);

function authoritative(server: Server, name: Name, type: number): AuthoritativeData | null {
  const zone = server.roles.zones.catalog.holder(question(name, type))?.zone;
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
