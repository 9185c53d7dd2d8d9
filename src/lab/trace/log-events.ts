// Turns log lines back into events, so that a finished lab's lookups, or a student's own, can be followed too.
// A line has no task number, so a lookup is put together from ids, questions and order.

import { type Endpoint, formatAddress, LOCALHOST, parseAddress } from "../../dns/address";
import { attempt, FormatError } from "../../dns/bytes";
import type { LogEntry } from "../../formats/logs/log-line";
import type { EventData } from "../../runtime/events";
import type { LabEvent } from "./history";
import type { LogFolder, ServerLogEntry } from "./log-folder";
import type { NameOf } from "./trace";

/** An event, with the line that it was made from. */
export type LoggedEvent = LabEvent & { readonly entry?: LogEntry };

const PDU = /^(\d+)\s*,[^;]*;\s*([^,;\s]*?)\.?\s*,\s*(\w+)/;

function endpointOf(text: string): Endpoint {
  const parsed = attempt(() => parseAddress(text.replace(/^\//, "")));
  return parsed instanceof FormatError
    ? { address: text, port: 0 }
    : { address: parsed.address, port: parsed.port ?? 0 };
}

function eventDataOf({ type, address, data }: LogEntry): EventData {
  const peer = endpointOf(address);
  const [, id, name, recordType = ""] = PDU.exec(data) ?? [];
  if (type === "TO") return { kind: "timeout", peer, waitedFor: data };
  if (id === undefined || !/^(Q[RE]|R[RP])$/.test(type)) return { kind: "notice", code: type, text: data };
  const direction = type === "QR" || type === "RR" ? "received" : "sent";
  const question = `${name}. ${recordType.toUpperCase()}`;
  return {
    kind: "message",
    direction,
    peer,
    transport: "udp",
    protocol: "text",
    bytes: data,
    pdu: data,
    response: type[0] === "R",
    id: Number(id),
    question,
  };
}

/** One server's queries that it has not responded to yet. */
class OpenTasks {
  private open: {
    readonly task: number;
    readonly id: number;
    readonly question: string;
    readonly asked: Set<number>;
  }[] = [];

  taskOf(data: EventData, fresh: number): number {
    if (data.kind === "timeout")
      return this.byId(Number(/\d+/.exec(data.waitedFor)))?.task ?? this.open.at(-1)?.task ?? 0;
    if (data.kind !== "message") return 0;
    const { id, question, response, direction } = data;
    if (!response && direction === "received") {
      // Queries that never got a response must not pile up.
      this.open = [...this.open.slice(-100), { task: fresh, id, question, asked: new Set() }];
      return fresh;
    }
    if (response && direction === "received") return this.byId(id)?.task ?? fresh;
    const own =
      this.open.findLast((each) => each.question === question && (!response || each.id === id)) ??
      (response ? undefined : this.open.at(-1));
    if (response) this.open = this.open.filter((each) => each !== own);
    else own?.asked.add(id);
    return own?.task ?? fresh;
  }

  private byId(id: number): OpenTasks["open"][number] | undefined {
    return this.open.findLast(({ asked }) => asked.has(id));
  }
}

export function eventsFromLog(entries: readonly ServerLogEntry[]): LoggedEvent[] {
  const servers = new Map<string, OpenTasks>();
  return entries.map((entry, i) => {
    const tasks = servers.get(entry.server) ?? new OpenTasks();
    servers.set(entry.server, tasks);
    const data = eventDataOf(entry);
    return {
      ...data,
      at: entry.at,
      server: entry.server,
      seq: i + 1,
      task: tasks.taskOf(data, i + 1),
      entry,
    };
  });
}

/** Who is at which address: by the lab's own list or, without one, by which server received what another sent there. */
export function namesInLog({ manifest }: LogFolder, events: readonly LabEvent[]): NameOf {
  const names = new Map<string, string>();
  const learn = (peer: Endpoint, name: string): void => {
    names.set(formatAddress(peer), name);
    if (peer.address !== LOCALHOST) names.set(peer.address, name);
  };
  const questions = new Map<string, { sent: (LabEvent & { peer: Endpoint })[]; received: LabEvent[] }>();
  for (const event of manifest ? [] : events) {
    if (event.kind !== "message" || event.response) continue;
    const key = `${event.id} ${event.question}`;
    const ends = questions.get(key) ?? { sent: [], received: [] };
    questions.set(key, ends);
    ends[event.direction].push(event);
  }
  for (const { sent, received } of questions.values()) {
    // Some servers keep the client's id on every hop. The query then reached its servers in the order in which it was sent to them.
    const reached = received.filter((event) => event.server !== sent[0]?.server);
    const isOrdered = reached.length === 1 || reached.every((event, i) => event.at !== reached[i - 1]?.at);
    if (reached.length === sent.length && isOrdered)
      for (const [i, { peer }] of sent.entries()) learn(peer, reached[i]?.server ?? "");
  }
  for (const server of manifest?.servers ?? []) learn(server, server.name);
  return (peer) => names.get(formatAddress(peer)) ?? names.get(peer.address);
}
