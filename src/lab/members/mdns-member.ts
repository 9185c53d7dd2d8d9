// An mDNS publisher or browser as a member of a lab. All of a lab's are on one link, on loopback.

import { formatAddress } from "../../dns/address";
import { typeName } from "../../dns/types";
import { UserError } from "../../formats/problems";
import { formatCourseRecord, formatCourseValue } from "../../formats/zones/course-record";
import { Browser, formatFound, ServiceTracker } from "../../mdns/browser";
import { Publisher } from "../../mdns/publisher";
import { Querier } from "../../mdns/querier";
import { parseBrowsedType, parseServiceType, parseTxt } from "../../mdns/service";
import { GROUP_V4, labLink, type OpenLinks } from "../../runtime/links";
import { explain } from "../../runtime/system-error";
import type { MdnsProgram } from "../topology/topology";
import type { CacheSummary, MemberApi, MemberContext, MemberSpec } from "./member";
import { plainMember } from "./plain-member";

export function mdnsMember(
  { entry }: MemberSpec,
  program: MdnsProgram,
  { runtime, platform, plan }: MemberContext,
): MemberApi {
  // In `ports` mode labs share an address, so each has a group port of its own, from its first block.
  const group = plan.mode === "ports" ? { ...GROUP_V4, port: plan.entries[0]?.socket.port ?? 0 } : GROUP_V4;
  const links = labLink(platform.sockets, runtime.network.routes, entry.address.address, entry.socket, group);
  const log = runtime.events.general();
  let hasBegun = false;
  const common = (
    host: { open(links: OpenLinks): Promise<void>; close(): Promise<unknown> },
    begin: () => void,
  ): Omit<MemberApi, "status"> => ({
    ...plainMember(entry.name, runtime.clock),
    async start() {
      await host.open(links).catch((error: unknown) => {
        throw new UserError(
          `cannot join the lab's multicast group from ${formatAddress(entry.socket)}: ${explain(error)}`,
        );
      });
      log.emit({ kind: "started", port: entry.address.port, timeoutMs: 0, mode: "debug" });
      return { problems: [], files: [] };
    },
    async begin() {
      if (!hasBegun) begin();
      hasBegun = true;
    },
    async stop(reason) {
      await host.close();
      log.emit({ kind: "stopped", reason });
    },
  });

  if (program.kind === "publisher") {
    const service = {
      instance: program.instance,
      type: parseServiceType(program.type),
      subtypes: program.subtypes,
      port: program.port,
      txt: parseTxt(program.txt),
    };
    const publisher = new Publisher(runtime, program.host, [service], program.ttl);
    return {
      ...common(publisher, () => publisher.claim()),
      status: () => ({ role: "publisher", zones: [], queries: publisher.questions, cached: 0 }),
      zones: () => [
        { origin: "local.", records: publisher.records().length, lines: publisher.records().map(formatCourseRecord) },
      ],
    };
  }

  const browser = new Browser(program.type === undefined ? undefined : parseBrowsedType(program.type));
  const tracker = new ServiceTracker();
  const querier = new Querier(runtime, {
    wants: (cache) => browser.wants(cache),
    changed(cache) {
      const { came, went } = tracker.update(browser.found(cache, runtime.clock.now()));
      for (const service of came) log.notice("mdns-found", formatFound(service));
      for (const { name, type } of went) log.notice("mdns-lost", `${JSON.stringify(name)} ${type}`);
    },
  });
  return {
    ...common(querier, () => querier.start()),
    status: () => ({ role: "browser", zones: [], queries: 0, cached: querier.cache.all().length }),
    cache: (most) =>
      querier.cache
        .all()
        .slice(-most)
        .map(({ record, expiresAt, source = "" }): CacheSummary => {
          const ttl = Math.max(0, Math.ceil((expiresAt - runtime.clock.now()) / 1000));
          return {
            name: String(record.name),
            type: typeName(record.type),
            kind: "records",
            ttl,
            values: [formatCourseValue(record)],
            source,
          };
        }),
  };
}
