// The tester on the in-memory network, with a function in place of the student's program.

import { conform } from "../../src/conform/conform";
import { failureIn } from "../../src/conform/reports";
import { parseAddress } from "../../src/dns/address";
import { attempt, FormatError } from "../../src/dns/bytes";
import { CODECS } from "../../src/formats/messages/codec";
import { nodePlatform } from "../../src/node/platform";
import { FileScope } from "../../src/runtime/file-scope";
import { MemoryFiles } from "../../src/runtime/memory/files";
import { MemorySockets } from "../../src/runtime/memory/sockets";
import { ManualTime } from "../../src/runtime/memory/time";
import { seededRandom } from "../../src/runtime/random";
import { directRoutes } from "../../src/runtime/routes";
import { createRuntime } from "../../src/runtime/runtime";
import { Server } from "../../src/server/server";
import { setupSteps } from "../../src/server/setup";

const LISTEN = parseAddress("127.0.0.1:2053");

/** `program` gets `{ platform, values, protocol, listen, crash }`, and resolves to a function that stops it. */
export async function runConform(
  role,
  program,
  { protocol = "dns", seed = "1", stages = undefined, timeoutMs = 2000, goesOn = false } = {},
) {
  const time = new ManualTime();
  const platform = {
    ...nodePlatform,
    time,
    sockets: new MemorySockets(time),
    files: new MemoryFiles(),
    random: seededRandom(seed),
  };
  let port = 4000;
  const host = {
    ...platform,
    folder: "/",
    isPrivate: true,
    listen: LISTEN,
    freePort: async () => port++,
    start(values) {
      let crash = () => {};
      const ended = new Promise((resolve) => {
        crash = () => resolve("exited with code 1");
      });
      const started = program({ platform, values, protocol, listen: LISTEN, crash });
      return { ended, output: () => [], sockets: () => undefined, stop: async () => (await started)() };
    },
  };
  const results = [];
  const collect = async () => {
    for await (const stage of conform(host, { role, protocol, seed, stages, timeoutMs })) {
      results.push(stage);
      if (!stage.passed && !goesOn) break;
    }
  };
  await time.run(collect());
  const last = results.at(-1);
  const advice = results.flatMap(({ checks }) =>
    checks.filter(({ outcome }) => outcome === "advice").map(({ message }) => message),
  );
  return {
    results,
    advice,
    failures: Object.fromEntries(
      results.filter(({ passed }) => !passed).map((stage) => [stage.name, failureIn(stage)?.message]),
    ),
    failed: last.passed ? undefined : last.name,
    message: failureIn(last)?.message,
    details: failureIn(last)?.details,
  };
}

/**
 * dnslab's server with one bug. `bytes` and `reply` change what it sends over UDP, `query` what it receives, and
 * `tcp` what it writes to a connection. A result of null loses the message.
 */
export const serverWith =
  (bug = {}) =>
  async ({ platform, values, protocol, listen, crash }) => {
    const { decode, encode } = CODECS[protocol];
    const edited = (bytes, edit, ...more) => {
      const read = edit && attempt(() => decode(bytes));
      if (!read || read instanceof FormatError) return bytes;
      const changes = edit(read, ...more);
      return changes === null ? null : changes ? encode({ ...read, ...changes }).bytes : bytes;
    };
    const inner = platform.sockets;
    const sockets = {
      connect: (...args) => inner.connect(...args),
      async bind(local, receive) {
        if (local.port !== listen.port) return inner.bind(local, receive);
        const queries = new Map();
        const socket = await inner.bind(local, (bytes, from) => {
          queries.set(from.port, bytes);
          const passed = bug.received?.(bytes, crash) === null ? null : edited(bytes, bug.query);
          if (passed !== null) receive(passed, from);
        });
        const other = bug.newSocket ? await inner.bind({ ...local, port: 0 }, () => {}) : socket;
        const send = (bytes, to) => {
          const query = queries.get(to.port) ?? "";
          const reply = edited(bytes, bug.reply, CODECS[protocol].salvage(query), server);
          if (reply !== null) other.send(bug.bytes ? bug.bytes(reply, query) : reply, to);
        };
        return { ...socket, send };
      },
      listen: (local, accept) =>
        inner.listen(bug.noTcp ? { ...local, port: 1 } : local, (tcp) => {
          const write = tcp.write.bind(tcp);
          if (bug.tcp) tcp.write = (bytes) => write(bytes && bug.tcp(bytes));
          accept(tcp);
        }),
    };
    const runtime = createRuntime(directRoutes({ port: Number(values["peer-port"] ?? 53), protocol }, listen.address), {
      ...platform,
      sockets,
    });
    const load = (problems) => setupSteps({ config: values.config }, new FileScope(platform.files), problems);
    const server = new Server(runtime, { address: listen, sockets: [listen], protocol, debug: false, load });
    await server.start();
    void server.roles.views[0].zones.refresh();
    return () => server.stop("the test is over");
  };
