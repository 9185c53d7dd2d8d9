// Imports files held in memory, and starts the lab that comes of them.

import { onTestFinished } from "vitest";
import { importLab, type LabKind } from "../../src/exchange/import";
import { formatCourseValue } from "../../src/formats/zones/course-record";
import { responseOf } from "../../src/lab/client";
import { simulateLab } from "../../src/lab/simulated";
import { encodeFiles } from "../../src/lab/topology/copy";
import { openTopology } from "../../src/lab/topology/topology";
import { MemoryFiles } from "../../src/runtime/memory/files";

export const memoryFiles = (texts: Record<string, string>) => new MemoryFiles(encodeFiles(Object.entries(texts)));

export const under = (folder: string, files: Record<string, string>) =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [`${folder}/${path}`, text]));

export async function imported(source: Record<string, string>, kind?: LabKind, name = "lab") {
  const result = await importLab(memoryFiles(under("src", source)), "src", name, kind);
  const files = new MemoryFiles(result.files);
  const { api, stop } = await simulateLab(files, openTopology(files, "topology.yaml"));
  onTestFinished(stop);
  return {
    ...result,
    api,
    /** Each server's address, by the file that it was made from. */
    places: Object.fromEntries(result.servers.map(({ source: path, name, address }) => [path ?? name, address])),
    /** Each note as `kind path:line message`. */
    said: result.notes.map(({ kind, path, line, message }) => `${kind} ${path}:${line} ${message}`).join("\n"),
    errors: result.problems.map(({ path, line, code }) => `${path}:${line} ${code}`),
    ask: async (words: string) =>
      responseOf(await api.ask({ words: words.split(" ") }))?.answers.map(formatCourseValue),
    /** The secondaries that have no copy of a zone. */
    waiting: async () =>
      (await api.status()).filter(({ zones }) => zones.some(({ serial }) => serial === null)).map(({ name }) => name),
  };
}

/** A course database with the usual SOA lines. */
export const database = (origin: string, ...lines: string[]) =>
  [
    `@ DEFAULT ${origin}\nTTL DEFAULT 60\n@ SOASP ns1 TTL\n@ SOASERIAL 1 TTL`,
    "@ SOAREFRESH 60 TTL\n@ SOARETRY 10 TTL\n@ SOAEXPIRE 600 TTL",
    ...lines.map((line) => `${line} TTL`),
  ].join("\n");

/** A root, `tld.` with a secondary, and `shop.tld.`, as a group might hand them in. Their addresses start with `net`. */
export const project = (net = "10.0", tld = "tld") => ({
  "conf/st.conf": ". DB /home/core/dns/db/root.db\nall LG /var/dns/all.log\n",
  "conf/sp.conf": `${tld} DB /home/core/dns/db/tld.db\n${tld} SS ${net}.1.2\nroot ST /home/core/dns/db/roots\n`,
  "conf/ss.conf": `${tld} SP ${net}.1.1\nroot ST /home/core/dns/db/roots\n`,
  "conf/shop.conf": `shop.${tld} DB C:\\Users\\ana\\dns\\db\\shop.db\n`,
  "db/roots": `${net}.0.1\n`,
  "db/root.db": database(".", "@ NS ns1", `ns1 A ${net}.0.1`, `${tld} NS ns1.${tld}`, `ns1.${tld} A ${net}.1.1`),
  "db/tld.db": database(`${tld}.`, "@ NS ns1", `ns1 A ${net}.1.1`, "shop NS ns1.shop", `ns1.shop A ${net}.2.1`),
  "db/shop.db": database(`shop.${tld}.`, "@ NS ns1", `ns1 A ${net}.2.1`, `www A ${net}.2.80`),
});

export const CLUTTER = {
  "src/server.py": 'import socket\n# @ SOASP ns1.example.com. TTL\nHOST = "10.0.0.1"\nif kind == "DB":\n    pass\n',
  "logs/all.log": "21:11:2022.10:00:00:000 ST 127.0.0.1 5353\n21:11:2022.10:00:09:000 SP 127.0.0.1 done\n",
  "README.md":
    "# DNS\nA config looks like this:\n\n    example.com DB example.db\n\nRun it with Python 3.\nThen ask.\n",
  "report.pdf": "%PDF-1.5\n\0\0\x01stream 10.0.0.1\n",
  ".gitignore": "*.log\n*.pyc\n",
};
