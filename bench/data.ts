// The zones and questions that the benchmarks use. They are the same on every run.

import { seededRandom } from "../src/runtime/random";
import { type Bench, DNSLAB, PORT } from "./harness";

export const ORIGIN = "bench.example.";
export const host = (i: number): string => `host${i}.${ORIGIN}`;

/** A master file with one address for each of `count` names. */
export function writeZone(bench: Bench, count: number): string {
  const head = `$TTL 3600\n${ORIGIN} SOA ns.${ORIGIN} admin.${ORIGIN} 1 3600 600 604800 3600\n${ORIGIN} NS ns.${ORIGIN}\nns.${ORIGIN} A 127.0.0.1\n`;
  const records = Array.from({ length: count }, (_, i) => `${host(i)} A 10.${i >> 16}.${(i >> 8) & 255}.${i & 255}\n`);
  return bench.write(`${count}.zone`, head + records.join(""));
}

/** As many questions as the zone has names, in a random order. A tenth are for names that do not exist. */
export function questionNames(count: number): string[] {
  const random = seededRandom("questions");
  return Array.from({ length: count }, (_, i) => ({
    name: i % 10 === 0 ? `missing${i}.${ORIGIN}` : host(i),
    place: random(2 ** 30),
  }))
    .sort((a, b) => a.place - b.place)
    .map(({ name }) => name);
}

/** dnslab's server with this config, in shy mode. */
export function server(
  bench: Bench,
  name: string,
  config: string,
  flags: readonly string[] = ["--no-query-log"],
  port = PORT,
): string[] {
  return [
    ...DNSLAB,
    "server",
    bench.write(`${name}.conf`, config),
    "--listen",
    `127.0.0.1:${port}`,
    "--protocol",
    "dns",
    "--no-debug",
    ...flags,
  ];
}

/** Makes two P-256 keys in the folder `keys`, and signs a zone with them. It gives the signed file and the DS line. */
export async function signZone(bench: Bench, zone: string): Promise<{ path: string; ds: string }> {
  const keygen = async (...flags: string[]): Promise<string> =>
    (await bench.run([...DNSLAB, "keygen", ORIGIN, "--keys", "keys", ...flags])).output.trim();
  const ksk = await keygen("--ksk");
  await keygen();
  await bench.run(signCommand(zone));
  return { path: `${zone}.signed`, ds: (await bench.run([...DNSLAB, "ds", ksk])).output.trim() };
}

export const signCommand = (zone: string): string[] => [
  "sh",
  "-c",
  `"$@" > '${zone}.signed'`,
  "sh",
  ...DNSLAB,
  "sign",
  zone,
  "--keys",
  "keys",
];
