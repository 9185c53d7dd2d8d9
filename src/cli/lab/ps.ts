import type { Command } from "commander";
import type { ServerStatus } from "../../lab/members/managed-server";
import { fileErrorText } from "../../views/file-error";
import { type LabFlag, labOption, withLab } from "../options";
import { examples, print, printJson, table } from "../output";

export function define(command: Command): void {
  command
    .description("List the lab's servers, with their state and the real socket behind each address.")
    .option("--json", "print JSON")
    .addOption(labOption())
    .action((flags: LabFlag & { json?: boolean }) =>
      withLab(flags, async ({ api }) => {
        const [servers, info] = [await api.status(), await api.info()];
        if (!flags.json)
          return print(
            table([
              ["NAME", "ROLE", "STATE", "ADDRESS", "SOCKET", "PID", "QUERIES", "HOST", "ZONES"],
              ...servers.map(row),
            ]),
          );
        const { name, topology, logs, pid, plan, resolver } = info;
        const listed = servers.map(({ reverseTree: _, fileError = null, ...server }) => ({ ...server, fileError }));
        printJson({ lab: name, topology, logs, pid, network: plan.mode, resolver: resolver ?? null, servers: listed });
      }),
    );
  examples(command, [
    ["dnslab ps", "a table"],
    ["dnslab ps --json", "the same for a script"],
  ]);
}

function row(server: ServerStatus): string[] {
  const { name, role, state, address, socket, pid, queries, zones, faults, reason, hosts } = server;
  const held = zones
    .slice(0, 3)
    .map((zone) =>
      [
        zone.origin,
        zone.view && `in ${zone.view}`,
        zone.serial === null ? "" : `#${zone.serial}`,
        zone.state === "current" ? "" : `(${zone.role === "SP" ? "not loaded" : zone.state})`,
      ]
        .filter(Boolean)
        .join(" "),
    );
  const notes = [
    ...held,
    zones.length > 3 ? `${zones.length - 3} more` : "",
    ...faults.map((fault) => `fault: ${fault}`),
    server.switches?.join(" "),
    reason && `reason: ${reason}`,
    fileErrorText(server),
  ];
  return [
    name,
    role,
    state,
    address,
    socket,
    String(pid ?? "-"),
    // Nobody counts the queries to someone else's program.
    role === "command" ? "-" : String(queries),
    hosts?.[0] ?? "-",
    notes.filter(Boolean).join(", "),
  ];
}
