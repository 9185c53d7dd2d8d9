// A random hierarchy that knows its own truth, for the simulation.
import type { Random } from "../../src/runtime/random";
import { labFiles } from "./simulate";

export const TTL = 20;
export const [REFRESH, RETRY, EXPIRE] = [30, 5, 90];
/** How many records each zone's `set` name has. They always change together, so a mixture is half a zone. */
export const SET_SIZE = 5;

export interface ModelZone {
  index: number;
  origin: string;
  servers: { name: string; address: string }[];
  children: ModelZone[];
  /** Its servers are named in the root zone, so its parent has no glue for them. */
  glueless: boolean;
  /** The zone whose `set` this zone's `alias` points to. */
  aliasTo: number;
  serial: number;
}

export const under = (label: string, origin: string) => `${label}.${origin === "." ? "" : origin}`;

export function randomLab(random: Random) {
  const zones: ModelZone[] = [];
  for (let index = 0, count = 3 + random(5); index < count; index++) {
    const parent = zones[random(zones.length)];
    const servers = Array.from({ length: 1 + random(3) }, (_, i) => ({
      name: `Z${index}-${i}`,
      address: `10.1.${index}.${i + 1}`,
    }));
    const zone = {
      index,
      origin: parent ? under(`z${index}`, parent.origin) : ".",
      servers,
      children: [],
      glueless: index > 0 && random(3) === 0,
      aliasTo: random(count),
      serial: 1,
    };
    parent?.children.push(zone);
    zones.push(zone);
  }

  const hostOf = (zone: ModelZone, i: number) =>
    zone.glueless ? `host${zone.index}-${i}.` : under(`ns${i}`, zone.origin);
  const delegation = (zone: ModelZone) => zone.servers.map((_, i) => `${zone.origin} NS ${hostOf(zone, i)} TTL ${i}`);
  const addresses = (zone: ModelZone) => zone.servers.map(({ address }, i) => `${hostOf(zone, i)} A ${address} TTL`);
  const database = (zone: ModelZone) =>
    [
      `TTL DEFAULT ${TTL}\n@ DEFAULT ${zone.origin}\n@ SOASERIAL ${zone.serial} TTL`,
      `@ SOAREFRESH ${REFRESH} TTL\n@ SOARETRY ${RETRY} TTL\n@ SOAEXPIRE ${EXPIRE} TTL`,
      ...[zone, ...zone.children].flatMap((each) => [...delegation(each), ...(each.glueless ? [] : addresses(each))]),
      ...(zone.index === 0 ? zones.filter(({ glueless }) => glueless).flatMap(addresses) : []),
      ...Array.from({ length: SET_SIZE }, (_, i) => `set TXT "${zone.index} ${zone.serial} ${i}" TTL`),
      `alias CNAME ${under("set", zones[zone.aliasTo].origin)} TTL`,
    ].join("\n");

  const protocol = () => `protocol: ${["text", "binary", "dns"][random(3)]}`;
  const entries = zones.flatMap(({ index, origin, servers: [primary, ...secondaries] }) => [
    [
      primary.name,
      [
        primary.address,
        [
          `${origin} DB ${index}.db`,
          "root ST roots",
          ...secondaries.map(({ address }) => `${origin} SS ${address}`),
        ].join("\n"),
        protocol(),
      ],
    ],
    ...secondaries.map(({ name, address }) => [name, [address, `${origin} SP ${primary.address}`, protocol()]]),
  ]);
  const fileOf = (zone: ModelZone) => ({ [`${zone.index}.db`]: database(zone) });
  const files = labFiles(
    { ...Object.fromEntries(entries), SR: ["10.2.0.1", "root ST roots"] },
    Object.assign({ roots: zones[0].servers.map(({ address }) => address).join("\n") }, ...zones.map(fileOf)),
  );
  return { zones, files, fileOf };
}
