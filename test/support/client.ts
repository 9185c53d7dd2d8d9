// Asks real sockets on loopback, from the test's own process.
import { type Message, message, type Protocol, question } from "../../src/dns/message";
import { Name } from "../../src/dns/name";
import { typeCode } from "../../src/dns/types";
import { nodePlatform } from "../../src/node/platform";
import { exchange } from "../../src/runtime/exchange";
import { directRoutes } from "../../src/runtime/routes";
import { createRuntime } from "../../src/runtime/runtime";

export const query = (name: string, type: string, parts: Partial<Message> = {}) =>
  message({ questions: [question(Name.parse(name), typeCode(type))], ...parts });

/** The reply, or nothing. */
export async function askSocket(
  address: string,
  port: number,
  asked: Message,
  protocol: Protocol = "dns",
  timeoutMs = 5000,
) {
  const runtime = createRuntime(directRoutes({ port, protocol }), nodePlatform);
  const outcome = await exchange(runtime, {
    server: { address, port, protocol },
    query: asked,
    timeoutMs,
    task: runtime.events.task(),
  });
  return outcome.kind === "reply" ? outcome.reply : undefined;
}
