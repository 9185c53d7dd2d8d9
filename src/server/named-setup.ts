// Reads a named.conf from its files, and settles what depends on which other files are there.

import { LIMITS } from "../dns/limits";
import type { Name } from "../dns/name";
import { isKeyFileOf } from "../dnssec/key-names";
import { AUTO, type Config, type FileLine, type PrimaryConfig, type ViewConfig } from "../formats/configs/config";
import { readNamedConf } from "../formats/configs/named/named-conf";
import { isStockData, isStockInclude, USUAL_HINTS } from "../formats/configs/named/stock";
import { looksLikeHints } from "../formats/configs/root-list";
import { type Place, Problems } from "../formats/problems";
import { refuseTemplate } from "../formats/template";
import { readText, type TextFile } from "../runtime/files";
import { dirname } from "../runtime/paths";
import type { NamedFiles } from "./named-files";

export function namedConfig(named: NamedFiles, problems: Problems, isToRun: boolean): Config {
  const { files, sealed } = named.scope;
  let bytes = 0;
  const read = (path: string, place?: Place): TextFile[] => {
    bytes += files.stat(path)?.size ?? 0;
    if (bytes > LIMITS.configBytes) {
      const message = `the config has more than ${LIMITS.configBytes} bytes, with all that it includes; split it among servers`;
      problems.error(place ?? { path, line: 0 }, "too-large", message);
      return [];
    }
    named.parts.push(path);
    const file = readText(files, path, problems, place);
    const isTemplate = file !== undefined && refuseTemplate(file, problems, isToRun ? "error" : "warning");
    named.hasTemplate ||= isTemplate;
    return file && !isTemplate ? [file] : [];
  };
  const include = (written: string, place: Place, directory: string | undefined): TextFile[] | undefined => {
    named.directory = directory;
    const paths = written.includes("*") ? named.matching(written) : [named.locate(written, "part") ?? []].flat();
    if (paths.length > 0) return paths.flatMap((path) => read(path, place));
    const fault = named.notFound(written);
    if (isStockInclude(written)) return void named.skipped.push({ file: written, place });
    const isElsewhere = written.startsWith("/") && named.isElsewhere(written);
    if (!isElsewhere) problems.error(place, "missing-file", fault);
    else problems.warn(place, "missing-file", fault.replace(";", ", so it is skipped;"));
    return isElsewhere ? undefined : [];
  };
  const starts = named.starts().flatMap((path) => read(path));
  const config = readNamedConf(starts, { problems, include, isInLab: sealed, isToRun });
  named.directory = config.directory;
  return { ...config, views: config.views.map((view) => settled(view, named)) };
}

/** Leaves out what comes with BIND and is not here, and finds each signed zone's keys. */
function settled(view: ViewConfig, named: NamedFiles): ViewConfig {
  const isThere = ({ file, place }: FileLine): boolean => {
    const isMissing = isStockData(file) && named.locate(file) === undefined;
    if (isMissing) named.skipped.push({ file, place });
    return !isMissing;
  };
  const isHints = (path: string): boolean => {
    const placed = named.placedAt(path);
    const text = (placed && readText(named.scope.files, placed, new Problems())?.text) ?? "";
    return looksLikeHints(text) && !/\sSOA\s/i.test(text);
  };
  const written = view.rootLists.filter(isThere);
  const usual = written.length === 0 && view.recurses ? USUAL_HINTS.find(isHints) : undefined;
  return {
    ...view,
    rootLists: usual ? [{ file: usual, place: view.place }] : written,
    primaries: view.primaries.filter(isThere).map((zone) => ({ ...zone, signing: signingOf(zone, named) })),
  };
}

/** The keys that are there; or else, under a dnssec-policy, those of the lab or a new one. */
function signingOf({ domain, file, signing }: PrimaryConfig, named: NamedFiles): PrimaryConfig["signing"] {
  if (!signing) return undefined;
  const home = dirname(named.config);
  const given = named.locate(signing.file, "folder");
  const hasKeys = (folder: string, zone: Name): boolean =>
    named.namesIn(folder).some((name) => isKeyFileOf(zone, name));
  const folder = [given ?? home, home, dirname(named.locate(file) ?? named.config)].find((each) =>
    hasKeys(each, domain),
  );
  if (folder) return { file: folder, place: signing.place };
  return signing.makesKeys
    ? named.scope.sealed
      ? { file: AUTO, place: signing.place }
      : { ...signing, file: given ?? home }
    : undefined;
}
