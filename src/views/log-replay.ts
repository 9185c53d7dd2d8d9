// A view of log files, in place of a running lab's events.

import { formatProblem, UserError } from "../formats/problems";
import type { ServerStatus } from "../lab/members/managed-server";
import { eventsFromLog, namesInLog } from "../lab/trace/log-events";
import { readLogFolder, type ServerLogEntry } from "../lab/trace/log-folder";
import { labsIn, readManifest } from "../lab/trace/manifest";
import { type Files, fullPath } from "../runtime/files";
import { basename } from "../runtime/paths";
import type { ZoneStatus } from "../server/zones/zones";
import type { LabSummary, LabView } from "./lab-view";

/** `View` is a screen's own extension of `LabView`. Of several labs in one folder, it shows the one that started last. */
export function replayLogs<T extends LabView>(
  files: Files,
  path: string,
  View: new (subject: LabSummary, kept: number) => T,
  wanted?: string,
): T {
  const manifest = readManifest(files, path);
  const labs = manifest ? labsIn(manifest) : [];
  const lab = wanted ?? (labs.length > 1 ? manifest?.name : undefined);
  const folder = readLogFolder(files, path, lab);
  if (folder.entries.length === 0)
    throw new UserError(`there are no log lines in ${path}; they look like "18/12/2030 10:00:00 QR 10.0.0.1 ..."`);
  const events = eventsFromLog(folder.entries);
  const state = new View(
    {
      name: folder.manifest?.name ?? basename(fullPath(files, path)),
      live: false,
      suggestions: [],
      nameOf: namesInLog(folder, events),
    },
    events.length,
  );
  state.setServers(serversInLog(folder.entries));
  state.add(events);
  state.pause(true);
  const [problem] = folder.problems;
  const others = labs.filter((other) => other !== lab).join(", ");
  if (labs.length > 1)
    state.message = {
      text: `These are the logs of ${lab}. The folder also has those of ${others}; --lab NAME shows them.`,
      isError: false,
    };
  if (problem) state.message = { text: formatProblem(problem), isError: true };
  return state;
}

/** Each server as its own lines last showed it. */
function serversInLog(entries: readonly ServerLogEntry[]): ServerStatus[] {
  const servers = new Map<string, { queries: number; resolves: boolean; zones: Map<string, ZoneStatus> }>();
  for (const { server: name, type, address, data } of entries) {
    const server = servers.get(name) ?? { queries: 0, resolves: false, zones: new Map() };
    servers.set(name, server);
    if (type === "QR") server.queries++;
    // An mDNS host asks too, but by multicast.
    if (type === "QE" && !address.startsWith("224.")) server.resolves = true;
    const [, kind, origin, serial] =
      /^(db-file-read|SS) (?:.* )?(\.|(?:[\w-]{1,63}\.){1,3}[\w.-]{0,60}) serial=(\d+)/.exec(data) ?? [];
    if (origin && !origin.includes(".."))
      server.zones.set(origin, {
        origin,
        role: kind === "SS" ? "SS" : "SP",
        serial: Number(serial),
        records: 0,
        state: "current",
      });
  }
  return [...servers].map(([name, { queries, resolves, zones }]) => ({
    name,
    queries,
    zones: [...zones.values()],
    role: resolves ? "SR" : "",
    state: "up",
    address: "",
    socket: "",
    protocol: "text",
    reason: null,
    pid: null,
    faults: [],
    cached: 0,
  }));
}
