import { type Bytes, excerpt, FormatError, u8, u16, wordAt } from "./bytes";

/** An IP address as a file gives it: the port may be left to a default. */
export interface Address {
  readonly address: string;
  readonly port?: number | undefined;
}

export interface Endpoint extends Address {
  readonly port: number;
}

export const LOCALHOST = "127.0.0.1";

export function parseIPv4(text: string): Bytes | undefined {
  const match = /^(\d{1,3})\.(\d{1,3})\.(\d{1,3})\.(\d{1,3})$/.exec(text);
  if (!match) return undefined;
  const [a, b, c, d] = [Number(match[1]), Number(match[2]), Number(match[3]), Number(match[4])];
  return (a | b | c | d) > 255 ? undefined : String.fromCharCode(a, b, c, d);
}

export function parseIPv6(text: string): Bytes | undefined {
  const halves = text.split("::");
  if (halves.length > 2) return undefined;
  const packed: Bytes[] = [];
  for (const [side, half] of halves.entries()) {
    const groups = half === "" ? [] : half.split(":");
    const tail = side === halves.length - 1 ? parseIPv4(groups.at(-1) ?? "") : undefined;
    if (tail) groups.pop();
    if (!groups.every((group) => /^[0-9a-f]{1,4}$/i.test(group))) return undefined;
    packed.push(groups.map((group) => u16(Number.parseInt(group, 16))).join("") + (tail ?? ""));
  }
  const [left = "", right] = packed;
  if (right === undefined) return left.length === 16 ? left : undefined;
  const gap = 16 - left.length - right.length;
  return gap < 2 ? undefined : left + "\0".repeat(gap) + right;
}

export const parseIP = (text: string): Bytes | undefined => parseIPv4(text) ?? parseIPv6(text);

/** Four bytes as IPv4, or sixteen in the one spelling of IPv6 that RFC 5952 allows. */
export function formatIP(ip: Bytes): string {
  if (ip.length === 4) return `${ip.charCodeAt(0)}.${ip.charCodeAt(1)}.${ip.charCodeAt(2)}.${ip.charCodeAt(3)}`;
  if (ip.startsWith(`${"\0".repeat(10)}\xff\xff`)) return `::ffff:${formatIP(ip.slice(12))}`;
  const groups = Array.from({ length: 8 }, (_, i) => wordAt(ip, 2 * i).toString(16));
  const text = groups.join(":");
  const zeros = (run: string): number => run.replaceAll(":", "").length;
  const [longest] = [...text.matchAll(/(?:^|:)0(?::0)+(?::|$)/g)].sort((a, b) => zeros(b[0]) - zeros(a[0]));
  return longest ? `${text.slice(0, longest.index)}::${text.slice(longest.index + longest[0].length)}` : text;
}

/** Reads `ip`, `ip:port` or `[ipv6]:port`. `localhost` is 127.0.0.1. */
export function parseAddress(text: string): Address {
  const [, host = text, port] = /^\[(.*)\](?::(.*))?$/.exec(text) ?? /^([^:]*):([^:]*)$/.exec(text) ?? [];
  const ip = parseIP(host.toLowerCase() === "localhost" ? LOCALHOST : host);
  if (!ip) throw new FormatError(`"${excerpt(text)}" is not an IP address; write it like 10.0.0.1 or 10.0.0.1:5300`);
  return port === undefined ? { address: formatIP(ip) } : { address: formatIP(ip), port: parsePort(port) };
}

export function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= 65535) return Number(text);
  throw new FormatError(`"${excerpt(text)}" is not a port; use a number from 1 to 65535`);
}

/** The IPv4 addresses anywhere in a text. */
export const addressesIn = (text: string): string[] =>
  (text.match(/(?<![\d.])\d{1,3}(?:\.\d{1,3}){3}(?!\.?\d)/g) ?? []).filter((address) =>
    address.split(".").every((part) => Number(part) < 256 && String(Number(part)) === part),
  );

export const isIPv6 = (address: string): boolean => address.includes(":");
export const isLoopback = (address: string): boolean => address.startsWith("127.") || address === "::1";
export const sameEndpoint = (a: Endpoint, b: Endpoint): boolean => a.address === b.address && a.port === b.port;

export function formatAddress({ address, port }: Address): string {
  if (port === undefined) return address;
  return isIPv6(address) ? `[${address}]:${port}` : `${address}:${port}`;
}

/** An address and a prefix length. The address may be that of any host in it. */
export interface Network {
  readonly ip: Bytes;
  readonly bits: number;
}

/** Reads `10.0.0.0/8`, or one host's address. */
export function parseNetwork(text: string): Network {
  const [, base = "", length] = /^([^/]*)(?:\/(\d+))?$/.exec(text) ?? [];
  const ip = parseIP(base);
  const bits = length === undefined ? (ip?.length ?? 0) * 8 : Number(length);
  if (!ip || bits > ip.length * 8)
    throw new FormatError(`"${excerpt(text)}" is not a network; write it like 10.0.0.0/8`);
  return { ip, bits };
}

/** An address with all bits after the prefix cleared. */
export const networkOf = (ip: Bytes, bits: number): Bytes =>
  ip.replace(/./gs, (byte, i: number) => u8(byte.charCodeAt(0) & (0xff00 >> Math.min(8, Math.max(0, bits - 8 * i)))));

export const isInNetwork = (ip: Bytes | undefined, network: Network): boolean =>
  ip?.length === network.ip.length && sharesPrefix(ip, network.ip, network.bits);

/** Turns networks such as `10.0.0.0/8` into a test of an address. */
export function networkTest(networks: readonly string[]): (address: string) => boolean {
  const prefixes = networks.map(parseNetwork);
  // The same address is usually asked about many times in a row.
  let last = { address: "", isInside: false };
  return (address) => {
    if (address === last.address) return last.isInside;
    const ip = parseIP(address.replace(/%.*/, ""));
    last = { address, isInside: prefixes.some((prefix) => isInNetwork(ip, prefix)) };
    return last.isInside;
  };
}

function sharesPrefix(a: Bytes, b: Bytes, bits: number): boolean {
  for (let i = 0; i * 8 < bits; i++) {
    if ((a.charCodeAt(i) ^ b.charCodeAt(i)) >> Math.max(0, (i + 1) * 8 - bits)) return false;
  }
  return true;
}

/** Loopback, and the ranges for private networks and links (RFC 1918, 3927, 4193 and 4291). */
export const PRIVATE_NETWORKS = [
  "127.0.0.0/8",
  "10.0.0.0/8",
  "172.16.0.0/12",
  "192.168.0.0/16",
  "169.254.0.0/16",
  "::1",
  "fc00::/7",
  "fe80::/10",
];
