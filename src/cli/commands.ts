import type { Command } from "commander";

export interface CommandModule {
  /** Gives the command its arguments, its examples and its action. */
  define(command: Command, name: string): void;
}

export interface CommandEntry {
  readonly name: string;
  readonly summary: string;
  /** A command's code is loaded only when it runs. */
  load(): Promise<CommandModule>;
}

/** The commands under their headings, as `dnslab --help` lists them. */
export const COMMANDS: Readonly<Record<string, readonly CommandEntry[]>> = {
  "Run a lab:": [
    { name: "up", summary: "start a lab", load: () => import("./up") },
    { name: "down", summary: "end the running lab", load: () => import("./down") },
    { name: "ps", summary: "list the lab's servers", load: () => import("./ps") },
    { name: "ui", summary: "watch and steer a running lab, or read a finished one's logs", load: () => import("./ui") },
    { name: "logs", summary: "print the servers' logs, merged", load: () => import("./logs") },
    { name: "init", summary: "write a lab of your own into a folder", load: () => import("./init") },
    { name: "shell", summary: "run a lab on its real addresses, in a private network", load: () => import("./shell") },
  ],
  "Ask:": [
    { name: "query", summary: "ask a server one question", load: () => import("./query") },
    {
      name: "resolve",
      summary: "walk from the root to an address, printing each step",
      load: () => import("./resolve"),
    },
    { name: "lookup", summary: "ask a list of resolvers over TCP, as a stub does", load: () => import("./lookup") },
  ],
  "Steer the lab:": [
    { name: "start", summary: "start a stopped server", load: () => import("./steer") },
    { name: "stop", summary: "stop one server", load: () => import("./steer") },
    { name: "restart", summary: "stop a server and start it again", load: () => import("./steer") },
    { name: "reload", summary: "have a server read its files again", load: () => import("./steer") },
    { name: "clock", summary: "show or move the lab's time", load: () => import("./clock") },
    { name: "cache", summary: "show or flush a server's cache", load: () => import("./cache") },
    { name: "fault", summary: "make a server lose, delay or spoil its replies", load: () => import("./fault") },
    { name: "capture", summary: "write the lab's traffic to a file for Wireshark", load: () => import("./capture") },
  ],
  "Learn and teach:": [
    { name: "lesson", summary: "list the lessons, or take one", load: () => import("./lesson") },
    { name: "puzzle", summary: "write a lab with a hidden fault, for you to find", load: () => import("./puzzle") },
    { name: "grade", summary: "run a teacher's expectations on submitted labs", load: () => import("./grade") },
  ],
  "Work with files:": [
    {
      name: "check",
      summary: "list the problems in configs, zones, root lists and topologies",
      load: () => import("./check"),
    },
    { name: "convert", summary: "turn a course database into a master file, or back", load: () => import("./convert") },
    { name: "graph", summary: "print a lab's hierarchy as Mermaid or DOT", load: () => import("./graph") },
  ],
  "Run on its own:": [
    { name: "server", summary: "run one server from its config", load: () => import("./server") },
    { name: "filter", summary: "run a resolver that blocks the names on lists", load: () => import("./filter") },
    { name: "mdns", summary: "publish, browse and resolve services with no server", load: () => import("./mdns") },
  ],
};
