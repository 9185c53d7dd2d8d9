// The evidence that lies in names and remarks: file names, comments, start scripts and a CORE network's host names.

import { addressesIn, LOCALHOST } from "../../dns/address";
import { addTo, bestFirst } from "../../dns/groups";
import { type CoreHost, readCoreNetwork } from "../../formats/configs/core-network";
import { holdsNoZone } from "../../formats/configs/course-config";
import { basename, dirname } from "../../runtime/paths";
import { type Claim, Weight } from "../evidence";
import type { SourceFolder } from "../source-folder";
import type { ProjectConfig } from "./project";

const FILLER = /^(conf|config|configs|configuration|cfg|txt|log|logs|all|file|files|server|servidor|dns)$/;
const RESOLVER_WORD = /^(sr\d*|resolver\d*)$/;

export const stemOf = (path: string): string => basename(path).replace(/\.(conf|config|cfg|txt|ini|cf|dat)$/i, "");

const wordsIn = (name: string): string[] =>
  (
    name
      .replace(/([a-z\d])([A-Z])/g, "$1 $2")
      .toLowerCase()
      .match(/[a-z]+\d*|\d+/g) ?? []
  ).filter((word) => !FILLER.test(word));

/** The same for `SS1-xpto`, `xpto_ss1` and `ss1xpto`. */
const spellings = (name: string): string[] => [wordsIn(name).join(""), wordsIn(name).sort().join("")].filter(Boolean);

export class NameClues {
  private readonly hosts: readonly CoreHost[];
  private readonly network: string;
  private readonly bySpelling = new Map<string, CoreHost[]>();
  private readonly byAddress = new Map<string, CoreHost>();
  /** The addresses that scripts and notes give beside a config's file name. */
  private readonly mentions = new Map<string, Claim[]>();

  /** Of several networks, the one that has the most of the `known` addresses is used. */
  constructor(folder: SourceFolder, configs: readonly ProjectConfig[], known: ReadonlySet<string>) {
    const networks = folder.ofKind("core-network").map(({ path, text }) => ({ path, hosts: readCoreNetwork(text) }));
    const [best] = bestFirst(networks, ({ hosts }) => hosts.filter(({ address }) => known.has(address)).length);
    const fits = best && (known.size === 0 || best.hosts.some(({ address }) => known.has(address)));
    [this.hosts, this.network] = fits ? [best.hosts, best.path] : [[], ""];
    for (const host of this.hosts) {
      this.byAddress.set(host.address, host);
      for (const spelling of new Set(spellings(host.name))) addTo(this.bySpelling, spelling, host);
    }

    const namesakes = new Map<string, ProjectConfig[]>();
    for (const config of configs) addTo(namesakes, basename(config.file.path), config);
    for (const { path, text } of folder.all.filter(({ kind, text }) => !kind && text.length < 100_000))
      for (const [i, line] of text.split("\n").entries()) {
        const [address, another] = addressesIn(line);
        // A server's log names its config beside 127.0.0.1, wherever it ran.
        if (!address || another || address === LOCALHOST) continue;
        for (const word of line.split(/[\s/\\"'`]+/).filter((each) => namesakes.get(each)?.length === 1)) {
          const reason = `${path}:${i + 1} has it beside the config's name`;
          if (!this.mentions.has(word))
            this.mentions.set(word, [{ address: { address }, weight: Weight.MENTION, reason }]);
        }
      }
  }

  hostAt(address: string): string | undefined {
    return this.byAddress.get(address)?.name;
  }

  /** `others` are the claims that the DNS data makes, between which a likeness of names may decide. */
  claimsFor({ file, config, isMadeUp }: ProjectConfig, others: readonly Claim[]): Claim[] {
    if (isMadeUp) return [];
    const claim = (address: string, weight: number, reason: string): Claim => ({
      address: { address },
      weight,
      reason,
    });
    const stem = stemOf(file.path);
    const folder = basename(dirname(file.path));
    const titles = [stem, `${folder} ${stem}`, ...(wordsIn(stem).length === 0 ? [folder] : [])];
    const namesakes = new Set(titles.flatMap(spellings).flatMap((spelling) => this.bySpelling.get(spelling) ?? []));
    const peers = new Set([...config.SP, ...config.SS, ...config.FW].map(({ server }) => server.address));
    const remarks = (file.text.match(/^[ \t]*#.*/gm) ?? []).filter((line) => !/\s(DB|SP|SS|DD)\s+\d/.test(line));
    const words = new Set(
      [stem, ...config.LG.map((line) => basename(line.file.replaceAll("\\", "/")))].flatMap(wordsIn),
    );
    const likeness = (name: string): number => {
      const plain = wordsIn(name).join("");
      return [...words].filter((word) => word.length > 1 && plain.includes(word)).length;
    };
    const alike = others.flatMap(({ address, host, weight }) => {
      const name = this.hostAt(address.address) ?? host?.labels[0] ?? "";
      return weight > 0 && likeness(name) > 0
        ? [{ address, weight: (Weight.HINT * likeness(name)) / 4, reason: `its name is like ${name}` }]
        : [];
    });
    const resolvers = holdsNoZone(config)
      ? this.hosts.filter(({ name }) => wordsIn(name).some((word) => RESOLVER_WORD.test(word)))
      : [];
    return [
      ...[...namesakes].map(({ name, address }) =>
        claim(address, Weight.HOST_NAME, `${this.network} has the host ${name} there`),
      ),
      ...addressesIn(file.path.replaceAll("_", " ")).map((address) =>
        claim(address, Weight.HOST_NAME, "its path has the address"),
      ),
      ...[...new Set(addressesIn(remarks.join("\n")))]
        .filter((address) => !peers.has(address) && address !== LOCALHOST)
        .map((address) => claim(address, Weight.MENTION, "a comment in it gives the address")),
      ...(this.mentions.get(basename(file.path)) ?? []),
      ...(holdsNoZone(config) ? [] : config.DD)
        .filter(
          ({ server, domain }) =>
            !peers.has(server.address) &&
            server.address !== LOCALHOST &&
            [...config.DB, ...config.SP].some((line) => line.domain.equals(domain)),
        )
        .map(({ server }) => ({ address: server, weight: Weight.OWN_NS, reason: "its DD line gives the address" })),
      ...resolvers.map(({ name, address }) =>
        claim(address, Weight.HINT * (1 + likeness(name)), `${this.network} has a resolver there, ${name}`),
      ),
      ...new Map(alike.map((each) => [each.reason, each])).values(),
    ];
  }
}
