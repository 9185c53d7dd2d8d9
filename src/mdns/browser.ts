// Service discovery (RFC 6763 §4): from types to instances, from an instance to its host and port, and on to addresses.

import { attempt, FormatError, fromUtf8 } from "../dns/bytes";
import { question } from "../dns/message";
import { Name } from "../dns/name";
import { addressOf } from "../dns/record";
import { A, AAAA, PTR, SRV, TXT } from "../dns/types";
import type { MdnsCache, MdnsCacheEntry } from "./cache";
import type { OngoingQuery } from "./querier";
import { ALL_TYPES, mainType, readTxt } from "./service";

export interface ServiceInstance {
  /** The instance's own name, such as `Printer v1.2`. */
  readonly name: string;
  /** Such as `_ipp._tcp`. */
  readonly type: string;
  /** Null until its SRV record has come. */
  readonly host: string | null;
  readonly port: number | null;
  readonly addresses: readonly string[];
  readonly txt: Readonly<Record<string, string | true>>;
  /** Seconds until the first of its records runs out. */
  readonly ttl: number;
  /** It is known only from an earlier run. */
  readonly cached: boolean;
  /** Its host, port, TXT and an address are all known. */
  readonly resolved: boolean;
}

const ongoing = (name: Name, type: number, isContinuous = false): OngoingQuery => ({
  ...question(name, type),
  isContinuous,
});
const targets = (entries: readonly MdnsCacheEntry[]): Name[] => entries.map(({ record }) => new Name(record.data));
/** Where a record is being replaced, the newest. */
const newest = (entries: readonly MdnsCacheEntry[]): MdnsCacheEntry | undefined =>
  [...entries].sort((a, b) => b.heardAt - a.heardAt)[0];
const plain = (name: Name): string => name.labels.map(fromUtf8).join(".");

export const addressesOf = (cache: MdnsCache, host: Name): MdnsCacheEntry[] => [
  ...cache.get(host, A.code),
  ...cache.get(host, AAAA.code),
];

/** Once a host has an address of either family, the other is not asked for: a responder sends both together. */
export function addressQueries(cache: MdnsCache, host: Name): OngoingQuery[] {
  const known = addressesOf(cache, host);
  return [A.code, AAAA.code]
    .filter((type) => known.length === 0 || known.some(({ record }) => record.type === type))
    .map((type) => ongoing(host, type));
}

/** Browses one type or subtype or, without one, all. */
export class Browser {
  constructor(private readonly type?: Name) {}

  wants(cache: MdnsCache): OngoingQuery[] {
    const details = this.instances(cache).flatMap(({ name }) => {
      const srv = newest(cache.get(name, SRV.code));
      return [
        ongoing(name, SRV.code),
        ongoing(name, TXT.code),
        ...(srv ? addressQueries(cache, SRV.read(srv.record.data).target) : []),
      ];
    });
    const lists = [...(this.type ? [] : [ALL_TYPES]), ...this.types(cache)].map((name) =>
      ongoing(name, PTR.code, true),
    );
    return [...new Map([...lists, ...details].map((each) => [`${each.type} ${each.name.key}`, each])).values()];
  }

  found(cache: MdnsCache, now: number): ServiceInstance[] {
    const all = this.instances(cache).map(({ name, pointer }): ServiceInstance => {
      const [srv, txt] = [newest(cache.get(name, SRV.code)), newest(cache.get(name, TXT.code))];
      const place = srv && SRV.read(srv.record.data);
      const addresses = place ? addressesOf(cache, place.target) : [];
      const strings = attempt(() => (txt ? TXT.read(txt.record.data).strings : []));
      const parts = [pointer, srv, txt, ...addresses].filter((entry) => entry !== undefined);
      const endOf = ({ restored, heardAt, record, expiresAt }: MdnsCacheEntry): number =>
        restored ? heardAt + record.ttl * 1000 : expiresAt;
      return {
        name: fromUtf8(name.labels[0] ?? ""),
        type: plain(name.parent).replace(/\.local$/i, ""),
        host: place ? plain(place.target) : null,
        port: place?.port ?? null,
        addresses: addresses.map(({ record }) => addressOf(record).address),
        // Some devices send a TXT record with no data at all (RFC 6763 §6.1).
        txt: readTxt(strings instanceof FormatError ? [] : strings),
        ttl: Math.max(0, Math.ceil((Math.min(...parts.map(endOf)) - now) / 1000)),
        cached: parts.some(({ restored }) => restored),
        resolved: txt !== undefined && addresses.length > 0 && !parts.some(({ leaving }) => leaving),
      };
    });
    return all.sort((a, b) => a.type.localeCompare(b.type) || a.name.localeCompare(b.name));
  }

  private types(cache: MdnsCache): Name[] {
    return this.type ? [this.type] : targets(cache.get(ALL_TYPES, PTR.code));
  }

  private instances(cache: MdnsCache): { readonly name: Name; readonly pointer: MdnsCacheEntry }[] {
    const pointers = this.types(cache).flatMap((type) => cache.get(type, PTR.code));
    return pointers
      .map((pointer) => ({ name: new Name(pointer.record.data), pointer }))
      .filter(({ name, pointer }) => name.parent.equals(mainType(pointer.record.name)));
  }
}

/** Tells of each service once when it is resolved, and once when it has gone. */
export class ServiceTracker {
  private seen = new Map<string, ServiceInstance>();

  update(found: readonly ServiceInstance[]): { readonly came: ServiceInstance[]; readonly went: ServiceInstance[] } {
    const before = this.seen;
    const keyOf = ({ type, name }: ServiceInstance): string => `${type} ${name}`.toLowerCase();
    const isSamePlace = (service: ServiceInstance): boolean =>
      before.get(keyOf(service))?.host === service.host && before.get(keyOf(service))?.port === service.port;
    const came = found.filter((service) => service.resolved && !isSamePlace(service));
    this.seen = new Map(
      found.flatMap((service) => {
        const known = service.resolved ? service : before.get(keyOf(service));
        return known ? [[keyOf(service), known] as const] : [];
      }),
    );
    return { came, went: [...before].filter(([key]) => !this.seen.has(key)).map(([, service]) => service) };
  }
}

export function formatFound({ name, type, host, port, addresses, txt }: Omit<ServiceInstance, "resolved">): string {
  const pairs = Object.entries(txt).map(([key, value]) => JSON.stringify(value === true ? key : `${key}=${value}`));
  return [JSON.stringify(name), type, `${host}:${port}`, addresses.join(","), ...pairs].join(" ");
}
