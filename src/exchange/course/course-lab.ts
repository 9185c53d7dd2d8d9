// Makes a lab of a course project. Zones and root lists are copied as they are. Configs keep their lines, and each
// line that had to change for the lab keeps its old text as a comment.

import { type Address, formatAddress } from "../../dns/address";
import { addTo } from "../../dns/groups";
import type { Name } from "../../dns/name";
import type { FileLine } from "../../formats/configs/config";
import { readRootList } from "../../formats/configs/root-list";
import { type Place, Problems } from "../../formats/problems";
import { basename } from "../../runtime/paths";
import { QUERY_PORT, TRANSFER_PORT } from "../../transfer/fetch";
import { type ConfigLine, Draft } from "../draft";
import { named, zonesOf } from "../evidence";
import type { SourceFile, SourceFolder } from "../source-folder";
import { largestAttempt } from "./attempts";
import { stemOf } from "./name-clues";
import { Project, type ProjectConfig, rootInLine } from "./project";
import { type Placed, placeServers } from "./servers";

export function draftCourseLab(folder: SourceFolder): Draft {
  const draft = new Draft("text");
  const project = new Project(folder);
  const attempt = largestAttempt(project.configs);
  if (!attempt) return draft;
  for (const [key, { zone, origin }] of attempt.chosen) if (zone?.origin.equals(origin)) draft.zones.set(key, zone);
  if ([...attempt.chosen.values()].every(({ file }) => file?.kind === "master")) draft.protocol = "dns";

  const placed = placeServers(project, attempt, draft.zones);
  const stems = new Map<string, Placed[]>();
  for (const server of placed) addTo(stems, stemOf(server.config.file.path).toLowerCase(), server);
  const writer = new ConfigWriter(draft, project, placed);
  for (const { config, address, reason, host } of placed) {
    const stem = stemOf(config.file.path);
    const isTelling = !config.isMadeUp && stems.get(stem.toLowerCase())?.length === 1;
    draft.servers.push({
      name: draft.serverName(host ?? (isTelling ? stem : roleName(config))),
      address,
      source: config.file.path,
      reason,
      zones: zonesOf(config),
      lines: writer.linesOf(config),
    });
  }

  const used = new Set([...draft.sources.values(), ...placed.map(({ config }) => config.file.path)]);
  const configs = new Map(project.configs.map((config) => [config.file, config]));
  for (const file of folder.ofKind("config", "database", "master", "root-list")) {
    if (used.has(file.path)) continue;
    const config = configs.get(file);
    const [zone] = config ? zonesOf(config) : [];
    const why =
      file.kind !== "config"
        ? "no config of the lab names it"
        : !zone
          ? "it is a copy of a resolver, or leads to no server of this hierarchy"
          : attempt.chosen.has(zone.key)
            ? `other configs fit the servers of ${named(zone)} better`
            : `${named(zone)} is no part of the largest hierarchy`;
    draft.note("left-out", file.path, why);
  }
  return draft;
}

function roleName(config: ProjectConfig): string {
  const [zone] = zonesOf(config);
  if (!zone) return "SR";
  return `${config.primaryOf.length > 0 ? "SP" : "SS"}-${zone.labels.join("-").toUpperCase() || "ROOT"}`;
}

const keywordOf = (line: string | undefined): string => line?.trim().split(/\s+/)[1]?.toUpperCase() ?? "";

class ConfigWriter {
  private readonly hosts = new Map<string, Placed[]>();
  /** The configs in which lines of each keyword cannot be read. */
  private readonly unreadable = new Map<string, Set<string>>();

  constructor(
    private readonly draft: Draft,
    private readonly project: Project,
    placed: readonly Placed[],
  ) {
    for (const server of placed) {
      addTo(this.hosts, server.address.address, server);
      const { file } = server.config;
      for (const { keyword } of badLines(server.config))
        this.unreadable.set(keyword, (this.unreadable.get(keyword) ?? new Set<string>()).add(file.path));
    }
  }

  linesOf(source: ProjectConfig): ConfigLine[] {
    const { draft } = this;
    const { file, config } = source;
    if (source.isMadeUp) {
      draft.note("guess", file.path, "no config names this zone, so one is written for it");
      return [
        {
          text: `${source.primaryOf[0]} DB ${draft.copy(file, this.project.open)}`,
          source: { path: file.path, line: 0 },
        },
      ];
    }
    const written = file.text.replace(/\n$/, "").split("\n");
    const changed = new Map<number, string>();
    const renames = new Map<string, Name>();
    const rename = (from: Name, to: Name, place: Place): void => {
      if (from.equals(to)) return;
      renames.set(from.key, to);
      draft.note(
        "guess",
        place,
        `the line says ${from}, but the database is that of ${named(to)}, and the database is believed`,
      );
      draft.problems.error(
        place,
        "origin-mismatch",
        `the line is for ${from}, but the zone's database is for ${named(to)}; make the two the same`,
      );
    };

    for (const { line, origin, file: database } of source.databases) {
      rename(line.domain, origin, line.place);
      if (database) changed.set(line.place.line, `${origin} DB ${this.copy(line, database)}`);
    }
    for (const [i, line] of config.SP.entries())
      rename(line.domain, source.primaries[i]?.domain ?? line.domain, line.place);
    const isResolver = zonesOf(source).length === 0;
    for (const keyword of ["SP", "SS", "DD"] as const)
      for (const { domain, server, place } of config[keyword]) {
        const zone = renames.get(domain.key) ?? domain;
        const address =
          keyword === "SP" || (keyword === "DD" && isResolver) ? this.realPort(server, zone, place, keyword) : server;
        if (zone !== domain || address !== server)
          changed.set(place.line, `${zone} ${keyword} ${formatAddress(address)}`);
      }
    for (const [line, list] of source.lists) {
      const keyword = keywordOf(written[line.place.line - 1]);
      const text =
        list && keyword === "ST" && !isResolver && this.isBroken(list, line)
          ? ""
          : list
            ? this.copy(line, list)
            : keyword === "ST"
              ? this.missingRootList(line)
              : undefined;
      const subject = "domain" in line ? line.domain : keyword === "ST" || keyword === "TA" ? "root" : "all";
      if (text !== undefined) changed.set(line.place.line, text && `${subject} ${keyword} ${text}`);
    }
    for (const problem of source.problems.list) {
      const root = rootInLine(written[problem.line - 1] ?? "");
      if (root === undefined) continue;
      draft.note(
        "guess",
        { path: file.path, line: problem.line },
        "ST takes a file of addresses, so one is written with this address",
      );
      draft.report([problem]);
      changed.set(problem.line, `root ST ${draft.add("roots.txt", `${root}\n`)}`);
    }
    // What several configs have, and the course does not, is the group's own addition and no slip.
    for (const { place, keyword } of badLines(source)) {
      if (
        changed.has(place.line) ||
        keyword === "DB" ||
        keyword === "SP" ||
        (this.unreadable.get(keyword)?.size ?? 0) < 2
      )
        continue;
      changed.set(place.line, "");
      draft.note(
        "unsupported",
        place,
        "several configs have such a line, which is not in the course's format, so it is made a comment",
      );
    }
    return written.map((text, i) => {
      const now = changed.get(i + 1);
      return {
        text: now === undefined ? text : `${now}  # was: ${text.trim()}`.trim(),
        source: { path: file.path, line: i + 1 },
      };
    });
  }

  private copy({ file: written, place }: FileLine, file: SourceFile): string {
    const namesakes = this.project.folder.namesakes(written, place.path);
    if (!namesakes.includes(file))
      this.draft.note(
        "guess",
        place,
        `there is no ${basename(written.replaceAll("\\", "/"))}, so ${file.path} is used, going by its content`,
      );
    else if (namesakes.some((other) => other.text !== file.text))
      this.draft.note("guess", place, `${namesakes.length} files have that name, and ${file.path} fits the path best`);
    return this.draft.copy(file, this.project.open);
  }

  /** Every config names the root list, so a slip in it would stop the whole lab. Only a resolver needs it. */
  private isBroken({ text, path }: SourceFile, { place }: FileLine): boolean {
    const problems = new Problems();
    readRootList(text, path, problems);
    if (problems.errors === 0) return false;
    this.draft.report(problems.list);
    this.draft.note(
      "left-out",
      place,
      `${path} has errors, and only a resolver needs it, so the line is made a comment`,
    );
    return true;
  }

  /** The line's new text, which is none. */
  private missingRootList({ file, place }: FileLine): string {
    this.draft.note("guess", place, "the folder has no root list, so the line is made a comment");
    this.draft.problems.error(place, "missing-file", `cannot find ${file}, or any other root list; add one`);
    return "";
  }

  /** Many groups take transfers on a port of their own. dnslab's server has one port for both. */
  private realPort(server: Address, zone: Name, place: Place, keyword: string): Address {
    const here = this.hosts.get(server.address) ?? [];
    const holders = here.filter(({ config }) =>
      zonesOf(config).some((held) => (keyword === "SP" ? held.equals(zone) : zone.isWithin(held))),
    );
    const portOf = ({ address }: Placed): number => address.port ?? QUERY_PORT;
    const wanted = keyword === "SP" && server.port === TRANSFER_PORT ? [QUERY_PORT, TRANSFER_PORT] : [server.port];
    const target = holders.find(({ config }) => config.primaryOf.some((held) => held.equals(zone))) ?? holders[0];
    const isRight =
      server.port === undefined ? here.length === 1 : holders.some((holder) => wanted.includes(portOf(holder)));
    if (!target || isRight) return server;
    this.draft.note(
      "guess",
      place,
      `the server of ${named(zone)} there has the port ${portOf(target)}, so the line is given that port`,
    );
    return { address: server.address, port: portOf(target) };
  }
}

function badLines({ file, problems, isMadeUp }: ProjectConfig): { readonly place: Place; readonly keyword: string }[] {
  const lines = isMadeUp ? [] : file.text.split("\n");
  return problems.list
    .filter(({ severity }) => severity === "error")
    .map(({ path, line }) => ({ place: { path, line }, keyword: keywordOf(lines[line - 1]) }));
}
