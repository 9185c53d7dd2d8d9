// Reads the hosts of a network drawn in the CORE emulator, from either of its formats.

import { XMLParser } from "fast-xml-parser";
import { addressesIn } from "../../dns/address";

export interface CoreHost {
  readonly name: string;
  readonly address: string;
}

/** Routers are left out. A file that cannot be read has no hosts. */
export const readCoreNetwork = (text: string): CoreHost[] =>
  text.trimStart().startsWith("<") ? readXml(text) : readImn(text);

function readImn(text: string): CoreHost[] {
  return text.split(/^(?=\w)/m).flatMap((block) => {
    const name = /^[ \t]*hostname[ \t]+(\S+)/m.exec(block)?.[1];
    if (!block.startsWith("node ") || !name || /^[ \t]*model[ \t]+(router|mdr|prouter)\b/m.test(block)) return [];
    const lines = block.match(/^[ \t]*ip address .*/gm) ?? [];
    return addressesIn(lines.join("\n")).map((address) => ({ name, address }));
  });
}

type Element = Readonly<Record<string, unknown>>;

const children = (parent: Element, ...names: readonly string[]): Element[] =>
  names
    .flatMap((name) => parent[name])
    .filter((child): child is Element => typeof child === "object" && child !== null);

function readXml(text: string): CoreHost[] {
  let document: Element;
  try {
    // Without `htmlEntities`, a character reference such as &#227; stays as it is. The parser limits how far entities expand.
    document = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: "", htmlEntities: true }).parse(text);
  } catch {
    return [];
  }
  const all = (group: string, name: string): Element[] =>
    children(document, "scenario")
      .flatMap((scenario) => children(scenario, group))
      .flatMap((each) => children(each, name));
  const devices = all("devices", "device").filter(({ type }) => !/router|mdr/.test(String(type)));
  const names = new Map(devices.map(({ id, name }) => [id, String(name)]));
  // CORE 7 renamed a link's ends.
  const ends = [
    ["node1", "iface1"],
    ["node2", "iface2"],
    ["node_one", "interface_one"],
    ["node_two", "interface_two"],
  ] as const;
  return all("links", "link").flatMap((link) =>
    ends.flatMap(([node, side]) => {
      const name = link[node] === undefined ? undefined : names.get(link[node]);
      const addresses = children(link, side).flatMap(({ ip4 }) => addressesIn(String(ip4)));
      return name === undefined ? [] : addresses.map((address) => ({ name, address }));
    }),
  );
}
