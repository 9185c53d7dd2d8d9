// The shape of a topology file. The editor's JSON schema is generated from this same definition.

import { z } from "zod";
import { PROTOCOLS } from "../../dns/message";

const protocol = z.preprocess((value) => (typeof value === "string" ? value.toLowerCase() : value), z.enum(PROTOCOLS));

const mdns = z.strictObject({
  publish: z.string().optional().describe("The name of the service instance to publish."),
  type: z.string().optional().describe("Its type, such as _http._tcp."),
  subtypes: z.array(z.string()).optional().describe("Its subtypes, such as _printer."),
  port: z.int().min(0).max(65535).optional().describe("Its port."),
  txt: z.array(z.string()).optional().describe("Its key=value pairs."),
  host: z.string().optional().describe("The host's name under .local. By default the entry's own."),
  ttl: z.int().min(1).max(999_999).optional().describe("The TTL of all its records."),
  browse: z.string().optional().describe('The type or subtype to browse for, or "all".'),
});

export type ServerEntry = z.infer<typeof server>;

const server = z.strictObject({
  address: z.string().describe("The server's IPv4 address in the lab, as ip or ip:port."),
  config: z
    .string()
    .optional()
    .describe("Its config file, relative to this file: in the course's notation, or a named.conf."),
  files: z
    .record(z.string(), z.string().nullable())
    .optional()
    .describe(
      "For a named.conf: which file or folder here stands for a path on the server's own machine, or null for none.",
    ),
  aliases: z.array(z.string()).optional().describe("Further IPv4 addresses of its machine, which lead to it too."),
  command: z
    .string()
    .optional()
    .describe("A program to run in place of dnslab's server. {ip} and {port} are its socket."),
  mdns: mdns.optional().describe("An mDNS publisher or browser, in place of a config."),
  protocol: protocol.optional().describe("How the other servers ask this one."),
  faults: z
    .union([z.string(), z.array(z.string())])
    .optional()
    .describe('Faults that it starts with, such as "drop 30%".'),
});

export const topologySchema = z.strictObject({
  version: z.literal(1).optional().describe("The version of this format."),
  name: z.string().min(1).optional().describe("The lab's name. By default the file's, or its folder's."),
  description: z.string().optional().describe("One line on what the lab shows."),
  try: z.array(z.string()).optional().describe("Questions for a first-time user, as dnslab query takes them."),
  protocol: protocol.optional().describe("How servers ask each other. By default text."),
  port: z.int().min(1).max(65535).optional().describe("The port of addresses that give none. By default 5300."),
  resolver: z.string().optional().describe("Whom the client asks. By default the first resolver."),
  network: z
    .enum(["loopback", "ports"])
    .optional()
    .describe("How addresses map to sockets, unless --network is given."),
  "keep-going": z.boolean().optional().describe("Start the other servers where one cannot start. By default none is."),
  seed: z.string().optional().describe("What the keys of KY auto follow from. By default the lab's name."),
  servers: z.record(z.string(), server).describe("The servers, by name."),
});
