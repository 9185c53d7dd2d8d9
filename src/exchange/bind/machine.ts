// A host or container of someone's lab: its addresses, and which of the folder's files it sees where.

import { addressesIn } from "../../dns/address";
import { addTo } from "../../dns/groups";
import { LIMITS } from "../../dns/limits";
import { basename, dirname, join } from "../../runtime/paths";
import { bestFirst, nearness, type SourceFile, type SourceFolder } from "../source-folder";

const MOST_COPIES = 100;

export class Machine {
  readonly addresses: { readonly address: string; readonly reason: string }[] = [];
  /** The name servers that it asks as a client. */
  readonly resolvers: string[] = [];
  /** By their paths on the machine. */
  readonly files = new Map<string, SourceFile>();
  /** The config that its start command gives to named. */
  startConfig: string | undefined;
  private readonly byName = new Map<string, string[]>();
  private copies = 0;

  /** `source` is the file that declares it. */
  constructor(
    readonly name: string,
    readonly source: string,
  ) {}

  /** Lays a file or a folder of the source over a path of the machine. */
  mount(folder: SourceFolder, source: string, target: string): void {
    const file = folder.at(source);
    if (file) this.put(join("/", target), file);
    else
      for (const each of folder.under(source))
        this.put(join("/", target, source === "." ? each.path : each.path.slice(source.length + 1)), each);
  }

  put(path: string, file: SourceFile): void {
    if (!this.files.has(path)) addTo(this.byName, basename(path), path);
    this.files.set(path, file);
  }

  /** The file at a path, or else the machine's nearest file of that name. */
  open(written: string, directory = "/etc/bind"): SourceFile | undefined {
    const path = written.startsWith("/") ? join(written) : join(directory, written);
    if (this.files.has(path)) return this.files.get(path);
    const namesakes = this.byName.get(basename(path)) ?? [];
    return this.files.get(bestFirst(namesakes, (other) => nearness(other, path))[0] ?? "");
  }

  /** Where named starts to read. With no named.conf of its own, the image's includes the parts that are there. */
  get configs(): SourceFile[] {
    const main = [this.startConfig ?? "", "/etc/bind/named.conf", "/etc/named.conf"].flatMap(
      (path) => this.files.get(path) ?? [],
    );
    if (main.length > 0) return main.slice(0, 1);
    const parts = [...this.files].filter(
      ([path, file]) => file.kind === "named-conf" && !/^\/(shared|hostlab)\//.test(path),
    );
    const whole = parts.filter(([path]) => basename(path) === "named.conf");
    const usual = parts.filter(([path]) => /^named\.conf\.(?!bak|old|orig|save|dpkg)[\w-]+$/.test(basename(path)));
    return (whole.length > 0 ? whole.slice(0, 1) : usual.length > 0 ? usual : parts).map(([, file]) => file);
  }

  /** Takes from shell commands, without running them, what they say of addresses, resolvers and copied files. */
  readScript(text: string, path: string): void {
    for (const [i, whole] of text.split("\n").entries())
      for (const command of whole.replace(/(^|\s)#.*/, "").split(/&&|;/)) {
        const [address] = addressesIn(command);
        const setsAddress = /\b(ip\s+(-4\s+)?a\w*\s+a\w*|ifconfig)\s|^\s*address\s/.test(command);
        if (address && setsAddress && address !== "127.0.0.1")
          this.addresses.push({ address, reason: `${path}:${i + 1} gives it the address` });
        if (address && /\bnameserver\s/.test(command)) this.resolvers.push(address);
        this.startConfig = /\bnamed\s(?:.*\s)?-c\s*(\/[^\s"']+)/.exec(command)?.[1] ?? this.startConfig;
        const [program, ...words] = command
          .trim()
          .split(/\s+/)
          .filter((word) => !word.startsWith("-"));
        if (program === "cp") for (const source of words.slice(0, -1)) this.copy(source, words.at(-1) ?? "");
      }
  }

  private copy(source: string, target: string): void {
    // Copying a folder into itself doubles it each time.
    if (++this.copies > MOST_COPIES || this.files.size > LIMITS.folderFiles) return;
    const from = join("/", source.replace(/\/[*.]?$/, ""));
    const file = this.files.get(from);
    const isFolder = target.endsWith("/") || target === "/etc/bind";
    if (file) this.put(join("/", target, isFolder ? basename(from) : ""), file);
    const into = /\/[*.]$/.test(source) ? target : join(target, basename(from));
    for (const [path, each] of [...this.files].filter(([other]) => other.startsWith(`${from}/`)))
      this.put(join("/", into, path.slice(from.length)), each);
  }
}

/** Machines that make one lab, and the file that says so. */
export interface MachineGroup {
  readonly path: string;
  readonly machines: readonly Machine[];
}

/** With nothing else to go by, each folder that has a named.conf is a server. */
export function folderMachines(folder: SourceFolder): MachineGroup {
  const configs = folder.ofKind("named-conf");
  const holders = [...new Set(configs.map(({ path }) => dirname(path)))];
  const isServer = (home: string): boolean => folder.at(join(home, "named.conf")) !== undefined;
  const homes = holders.filter(
    (home) =>
      isServer(home) ||
      !holders.some((above) => isServer(above) && above !== home && (above === "." || home.startsWith(`${above}/`))),
  );
  const machines = homes.map((home) => {
    // In `ns1/etc/bind` or `ns1/config`, the server's other files are anywhere under `ns1`.
    const top = home.replace(/(^|\/)(etc\/bind9?|etc\/named|etc|bind9?|conf|config)$/, "") || ".";
    const machine = new Machine(top === "." ? "ns" : basename(top), home);
    machine.mount(folder, homes.length === 1 ? "." : top, "/shared");
    machine.mount(folder, home, "/etc/bind");
    for (const address of addressesIn(top))
      machine.addresses.push({ address, reason: "its folder's name has the address" });
    return machine;
  });
  return { path: ".", machines };
}
