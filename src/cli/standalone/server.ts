import { join, parse } from "node:path";
import type { Command } from "commander";
import { type Address, LOCALHOST, networkTest, parseAddress } from "../../dns/address";
import type { Protocol } from "../../dns/message";
import { nodeFiles } from "../../node/files";
import { runStandalone } from "../../node/standalone";
import { FileScope } from "../../runtime/file-scope";
import { loadSetup } from "../../server/setup";
import { QUERY_PORT } from "../../transfer/fetch";
import { checked, port, protocolOption, seconds } from "../options";
import { examples } from "../output";

interface Flags {
  readonly listen?: Address;
  readonly peerPort?: number;
  readonly protocol?: Protocol;
  readonly timeout?: number;
  readonly allow?: readonly string[];
  readonly debug: boolean;
  readonly queryLog: boolean;
}

function networks(text: string, earlier: readonly string[] = []): string[] {
  checked((list) => networkTest(list.split(",")))(text);
  return [...earlier, ...text.split(",")];
}

export function define(command: Command): void {
  command
    .description("Run one server. Its config makes it a primary, a secondary or a resolver. SIGHUP reloads it.")
    .argument("<config>", "the config file")
    .option("--listen <ip[:port]>", `where to listen (default: ${LOCALHOST}:${QUERY_PORT})`, checked(parseAddress))
    .option("--peer-port <port>", "the port of addresses that give none (default: its own)", port)
    .addOption(protocolOption("how it asks other servers (default: text)"))
    .option("-t, --timeout <seconds>", "how long to wait for another server (default: 1)", seconds)
    .option(
      "--allow <cidr>",
      "resolve only for these clients; repeatable (default: loopback and private ones)",
      networks,
    )
    .option("--no-debug", "shy mode: do not copy the log to standard output")
    .option("--no-query-log", "leave questions and replies out of the log")
    .action(async (config: string, flags: Flags) => {
      await runStandalone({
        listen: { address: flags.listen?.address ?? LOCALHOST, port: flags.listen?.port ?? QUERY_PORT },
        peerPort: flags.peerPort,
        protocol: flags.protocol ?? "text",
        timeoutMs: flags.timeout,
        allow: flags.allow,
        debug: flags.debug,
        queryLog: flags.queryLog,
        usualLog: join("logs", `${parse(config).name}.log`),
        load: (problems) => loadSetup(config, new FileScope(nodeFiles), problems),
      });
    });
  examples(command, [
    ["dnslab server primary.conf", "on 127.0.0.1:5300"],
    ["dnslab server secondary.conf --listen 127.0.0.2", "a second server on this machine"],
    ["dnslab server resolver.conf --protocol dns --peer-port 53", "among real servers"],
  ]);
}
