// Which of a folder's files may be a server's named.conf, and what one says.

import { type Config, ownZones } from "../../formats/configs/config";
import { Problems } from "../../formats/problems";
import { basename } from "../../runtime/paths";
import { NamedFiles } from "../../server/named-files";
import { namedConfig } from "../../server/named-setup";
import type { ConfigSource } from "../../server/setup";
import type { SourceFile, SourceFolder } from "../source-folder";

/** Backups, templates, and the files that come with BIND or belong to rndc. */
const NO_START =
  /(~|\.(bak|backup|old|orig|save|swp|dpkg-\w+|rpm\w+|j2|erb|tmpl|template)\d*)$|^(rndc\.|zones\.rfc1918|named\.rfc1912|named\.conf\.(default-zones|root-hints))/i;

export const isStartOfConfig = ({ kind, path, text }: SourceFile): boolean =>
  kind === "named-conf" &&
  !NO_START.test(basename(path)) &&
  (basename(path) === "named.conf" || /^[ \t]*(options|zone|view|include)\b/im.test(text));

export interface Outline {
  readonly config: Config;
  /** Its files, from the top of the folder. */
  readonly parts: readonly string[];
  readonly hasZones: boolean;
}

/** As much as can be read of a config, with none of its zones' files. */
export function outlineOf(folder: SourceFolder, source: ConfigSource): Outline {
  const named = new NamedFiles(folder.scope, source);
  const config = namedConfig(named, new Problems(), true);
  return { config, parts: named.parts.map((path) => path.slice(1)), hasZones: ownZones(config).length > 0 };
}
