// A draft as the files of an ordinary lab, and the way back from a line of those to the line that it came from.

import { type Address, formatAddress } from "../dns/address";
import { type Bytes, printable, toUtf8 } from "../dns/bytes";
import { addTo } from "../dns/groups";
import type { Problem } from "../formats/problems";
import { USUAL_FILE } from "../lab/topology/topology";
import type { Draft, DraftServer, Note } from "./draft";
import { IMPORT_MARK } from "./source-folder";

export interface LabHead {
  readonly name: string;
  readonly resolver?: string | undefined;
  readonly suggestions?: readonly string[];
}

const configOf = ({ name, named }: DraftServer): string => named?.config.slice(1) ?? `configs/${name}.conf`;
const quoted = (text: string): string => JSON.stringify(printable(text));
/** A path as YAML takes it inside braces. */
const pathText = (path: string): string => (/^[a-z/][\w./-]*[./][\w-]+$/i.test(path) ? path : JSON.stringify(path));

function serverLines(server: DraftServer): string[] {
  const { files = {}, aliases = [] } = server.named ?? {};
  const name = /^(?!(true|false|null)$)[a-z]/i.test(server.name) ? server.name : quoted(server.name);
  const keys = [
    `address: "${formatAddress(server.address)}"`,
    ...(aliases.length > 0 ? [`aliases: [${aliases.map(quoted).join(", ")}]`] : []),
    `config: ${pathText(configOf(server))}`,
  ];
  const placed = Object.entries(files).map(
    ([path, here]) => `  ${pathText(path)}: ${here && pathText(here.slice(1) || ".")}`,
  );
  if (placed.length === 0) return [`  ${name}: { ${keys.join(", ")} }`];
  return [`  ${name}:`, ...[...keys, "files:", ...placed].map((line) => `    ${line}`)];
}

const HEADINGS = { guess: "Guessed", unsupported: "No counterpart in dnslab", "left-out": "Left out" } as const;

/** Notes under their headings. Those that say the same of several places are one line, which names `most` of them. */
export function noteLines(notes: readonly Note[], most = Number.POSITIVE_INFINITY): string[] {
  return Object.entries(HEADINGS).flatMap(([kind, heading]) => {
    const groups = new Map<string, string[]>();
    for (const { path, line, message } of notes.filter((note) => note.kind === kind))
      addTo(groups, message, line > 0 ? `${path}:${line}` : path);
    const lines = [...groups].map(([message, places]) => {
      const more = places.length > most ? ` and ${places.length - most} more` : "";
      return printable(`  ${places.slice(0, most).join(", ")}${more}: ${message}`);
    });
    return lines.length > 0 ? [`${heading}:`, ...lines] : [];
  });
}

/** In `loopback` mode, addresses that differ only in their first byte would share a socket. */
function wouldCollide(addresses: readonly Address[]): boolean {
  const hosts = new Set(addresses.map(({ address }) => address));
  return new Set([...hosts].map((address) => address.slice(address.indexOf(".")))).size < hosts.size;
}

function topologyText({ servers, notes, protocol }: Draft, { name, resolver, suggestions = [] }: LabHead): string {
  const lines = [
    `${IMPORT_MARK} The comments give the reason for each choice: correct what is wrong.`,
    ...noteLines(notes).map((line) => `# ${line}`),
    "version: 1",
    `name: ${quoted(name)}`,
    `protocol: ${protocol}`,
    ...(resolver ? [`resolver: ${quoted(resolver)}`] : []),
    ...(suggestions.length > 0 ? [`try: [${suggestions.map(quoted).join(", ")}]`] : []),
    "# A server whose files have errors stays down, and the others start.",
    "keep-going: true",
    ...(wouldCollide(servers.map(({ address }) => address))
      ? ["# Two addresses differ only in their first byte, so they cannot both move to 127.0.0.0/8.", "network: ports"]
      : []),
    "servers:",
    ...servers.flatMap((server) => [
      printable(`  # ${server.source ? `From ${server.source}: ` : ""}${server.reason}`),
      ...serverLines(server),
    ]),
  ];
  return `${lines.join("\n")}\n`;
}

/** The files that dnslab wrote for the lab, and the source does not have. */
export function generatedFiles(draft: Draft, head: LabHead): Map<string, Bytes> {
  return new Map([
    [USUAL_FILE, toUtf8(topologyText(draft, head))],
    ...draft.servers
      .filter(({ named }) => !named)
      .map((server) => [configOf(server), toUtf8(server.lines.map(({ text }) => `${text}\n`).join(""))] as const),
    ...[...draft.files].filter(([path]) => draft.added.has(path)),
  ]);
}

export function labFilesOf(draft: Draft, head: LabHead): Map<string, Bytes> {
  const generated = generatedFiles(draft, head);
  return new Map([...generated, ...[...draft.files].filter(([path]) => !generated.has(path))]);
}

/** The problems of the lab's files and the draft's own, each once, at its place in the source. `show` gives a path as the user knows it. */
export function problemsInSource(draft: Draft, found: readonly Problem[], show: (path: string) => string): Problem[] {
  const servers = new Map(draft.servers.filter(({ named }) => !named).map((server) => [configOf(server), server]));
  const sourceOf = (path: string): string | undefined => draft.sources.get(path) ?? servers.get(path)?.source;
  const moved = found.map((problem): Problem => {
    const path = problem.path.replace(/^\//, "");
    const server = servers.get(path);
    const place = server?.lines[problem.line - 1]?.source ?? {
      path: sourceOf(path) ?? ".",
      line: draft.sources.has(path) ? problem.line : 0,
    };
    const message =
      draft.sources.get(path) === path
        ? problem.message
        : problem.message.replace(/\b(configs|zones|keys(-\d+)?)\/[\p{L}\p{N}_.+-]*[\p{L}\p{N}_]/gu, (other) => {
            const source = sourceOf(other);
            return source ? show(source) : other;
          });
    return problem.code === "missing-file" && server
      ? {
          ...problem,
          ...place,
          message: `${message.replace(/ is outside the lab's folder.*|; .*/, "").replace(/^(cannot find )?/, "cannot find ")} anywhere in the folder; add it`,
        }
      : { ...problem, ...place, message };
  });
  const all = [...moved, ...draft.problems.list].map((problem) => ({ ...problem, path: show(problem.path) }));
  return [...new Map(all.map((problem) => [`${problem.path}:${problem.line} ${problem.message}`, problem])).values()];
}
