import { formatIP, parseIPv4 } from "./address";
import { fromHex, toHex } from "./base-encodings";
import type { Bytes } from "./bytes";
import { Name } from "./name";

const IN_ADDR_ARPA = Name.parse("in-addr.arpa.");
const IP6_ARPA = Name.parse("ip6.arpa.");

/** The name at which an address's PTR record stands. A lab may have its own tree for IPv4. */
export function reverseName(ip: Bytes, ipv4Tree: Name = IN_ADDR_ARPA): Name {
  if (ip.length === 4) return Name.fromLabels(formatIP(ip).split(".").reverse(), ipv4Tree);
  return Name.fromLabels([...toHex(ip).toLowerCase()].reverse(), IP6_ARPA);
}

/** The top of the reverse tree that a name is in: what is left without its leading numbers. */
export function reverseTree(name: Name): Name {
  const first = name.labels.findIndex((label) => !/^\d+$/.test(label));
  return first < 0 ? Name.root : name.ancestor(name.depth - first);
}

/** The IPv4 address that a name such as `10.8.0.10.in-addr.reverse.` stands for. */
export function reversedIPv4(name: Name): Bytes | undefined {
  return name.depth - reverseTree(name).depth === 4
    ? parseIPv4(name.labels.slice(0, 4).reverse().join("."))
    : undefined;
}

/** The address, of either family, that a name in a reverse tree stands for. */
export function reversedIP(name: Name): Bytes | undefined {
  const digits = name.labels.slice(0, 32);
  return digits.length === 32 && digits.every((digit) => /^[0-9a-f]$/i.test(digit))
    ? fromHex(digits.reverse().join(""))
    : reversedIPv4(name);
}
