// The two ways of opening the lab's screen: on a running lab, and on log files.
import { basename, resolve } from "node:path";
import { UserError } from "../formats/problems";
import { eventsFromLog, namesInLog } from "../lab/log-events";
import { readLogFolder, type ServerLogEntry } from "../lab/log-folder";
import type { RunningLab } from "../lab/running";
import type { ServerStatus } from "../lab/slot";
import { namesIn } from "../lab/traced";
import { exitThrough } from "../runtime/shutdown";
import type { ZoneStatus } from "../server/zones";
import { frame } from "./frame";
import { onKey } from "./keys";
import { openScreen, type Screen } from "./screen";
import { Session } from "./session";
import { UiState } from "./state";

const REFRESH_MS = 400;

/** Runs until the user quits, and then ends the process. `last` runs once the terminal has been given back. */
function show(
  state: UiState,
  enter: (line: string) => unknown,
  last: () => Promise<void>,
  changed?: () => void,
): { screen: Screen; exit(reason: string): void } {
  const screen = openScreen(
    (size) => frame(state, size),
    (key, size) => {
      const effect = onKey(state, key, size);
      if (effect?.kind === "quit") exit("quit");
      else if (effect) void Promise.resolve(enter(effect.line)).then(screen.redraw);
      changed?.();
    },
  );
  // A bug's report must land on the ordinary screen, so this goes before the handler that prints it.
  process.on("uncaughtException", screen.close);
  const exit = exitThrough(async () => {
    screen.close();
    await last();
  }, ["SIGINT", "SIGTERM", "SIGHUP"]);
  return { screen, exit };
}

export async function watchLab(lab: RunningLab, last: () => Promise<void>, greeting?: string): Promise<void> {
  const { api } = lab;
  const info = await api.info();
  const state = new UiState({ ...info, live: true, nameOf: namesIn(info.plan) });
  const session = new Session(state, api);
  session.receive(await api.follow(), false);
  await session.refresh();
  state.sampling = false;
  if (greeting) state.message = { text: greeting, isError: true };

  let timer: NodeJS.Timeout | undefined;
  let isRefreshing = false;
  const refresh = async (): Promise<void> => {
    if (isRefreshing) return;
    isRefreshing = true;
    clearTimeout(timer);
    const began = performance.now();
    // It fails only when the lab has ended, which is seen to below.
    await session.refresh().catch(() => {});
    screen.redraw();
    isRefreshing = false;
    // A large lab is asked less often, so that watching it costs it little.
    timer = setTimeout(refresh, Math.max(REFRESH_MS, 10 * (performance.now() - began)));
  };
  const needsData = (): boolean => state.tab === "Cache" || state.tab === "Zone";
  const { screen, exit } = show(
    state,
    (line) => session.enter(line).then(refresh),
    last,
    () => needsData() && refresh(),
  );
  lab.onEvents((events) => {
    session.receive(events);
    screen.redraw();
  });
  void lab.closed.then(() => exit("the lab has ended"));
  timer = setTimeout(refresh, REFRESH_MS);
}

export function logState(path: string): UiState {
  const folder = readLogFolder(path);
  if (folder.entries.length === 0)
    throw new UserError(`there are no log lines in ${path}; they look like "18/12/2030 10:00:00 QR 10.0.0.1 ..."`);
  const events = eventsFromLog(folder.entries);
  const state = new UiState(
    {
      name: folder.manifest?.name ?? basename(resolve(path)),
      live: false,
      suggestions: [],
      nameOf: namesInLog(folder, events),
    },
    events.length,
  );
  state.setServers(serversInLog(folder.entries));
  state.add(events);
  state.pause(true);
  return state;
}

export function watchLogs(path: string): void {
  const state = logState(path);
  const refuse = (): void => {
    state.message = { text: "These are log files; only a running lab can be asked or steered.", isError: true };
  };
  show(state, refuse, async () => {});
}

/** Each server as its own lines last showed it. */
function serversInLog(entries: readonly ServerLogEntry[]): ServerStatus[] {
  const servers = new Map<string, { queries: number; resolves: boolean; zones: Map<string, ZoneStatus> }>();
  for (const { server: name, type, data } of entries) {
    const server = servers.get(name) ?? { queries: 0, resolves: false, zones: new Map() };
    servers.set(name, server);
    if (type === "QR") server.queries++;
    if (type === "QE") server.resolves = true;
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
