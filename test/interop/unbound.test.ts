// dnslab's resolver beside Unbound, on generated untidy hierarchies. DNSLAB_SEEDS=1000 runs more of them.

import { describe, expect, onTestFinished, test } from "vitest";
import { formatQuestion, message, Rcode } from "../../src/dns/message";
import { SOA } from "../../src/dns/types";
import { nodeSockets } from "../../src/node/net/sockets";
import { workspace } from "../support/command";
import { noTools } from "../support/outside";
import { startUnbound } from "../support/unbound";
import { ourResolver, outcomeText, ROOT_ADDRESS, rootFor, untidyCase } from "../support/untidy";

const [FIRST, SEEDS] = [Number(process.env.DNSLAB_FIRST_SEED ?? 0), Number(process.env.DNSLAB_SEEDS ?? 40)];
const BATCH = 100;

describe.skipIf(noTools("the comparison with Unbound", "unbound"))("on untidy hierarchies", () => {
  const batches = Array.from({ length: Math.ceil(SEEDS / BATCH) }, (_, i) => FIRST + i * BATCH);

  test.each(batches)("from seed %i, dnslab answers wherever Unbound does, and never wrongly", async (first) => {
    const cases = Array.from({ length: Math.min(BATCH, FIRST + SEEDS - first) }, (_, i) => untidyCase(first + i));
    /** The servers that have given Unbound a lame referral. */
    const misleading = new Set();
    for (const [address, server] of [[ROOT_ADDRESS, rootFor(cases)], ...cases.flatMap((each) => [...each.servers])]) {
      const socket = await nodeSockets.bind({ address, port: 53 }, (bytes, from) => {
        if (server.behaviour.startsWith("refers")) misleading.add(server);
        const response = server.respond(bytes);
        if (response) socket.send(response, from);
      });
      onTestFinished(socket.close);
    }
    // By default Unbound also looks up name servers that it does not need yet, which docs/protocols.md lists as a difference.
    const askUnbound = await startUnbound(
      workspace(),
      ROOT_ADDRESS,
      'module-config: "iterator"\n  target-fetch-policy: "0 0 0 0 0 0"',
    );

    const differences = [];
    const tally = { same: 0, "only dnslab answers": 0, "Unbound takes a lame referral for no data": 0 };
    const compare = async (each) => {
      const ask = await ourResolver(each);
      for (const round of each.rounds) {
        const theirs = await Promise.all(
          round.map((asked) => askUnbound(message({ questions: [asked], recursionDesired: true }))),
        );
        for (const [i, asked] of round.entries()) {
          const unbound =
            theirs[i] && theirs[i].rcode !== Rcode.SERVFAIL
              ? outcomeText(theirs[i].rcode, theirs[i].answers)
              : "SERVFAIL";
          const [ours, truth] = [await ask(asked), each.truth(asked)];
          // Unbound gives the aliases of some loops with NOERROR; RFC 1034 §3.6.2 makes a loop an error.
          if (ours.outcome === unbound || (truth === "SERVFAIL" && ours.outcome === truth)) tally.same++;
          else if (ours.outcome === truth) tally["only dnslab answers"]++;
          else if (
            [...each.servers.values()].some((server) => misleading.has(server)) &&
            !theirs[i]?.authorities.some(({ type }) => type === SOA.code) &&
            ours.outcome === "SERVFAIL" &&
            theirs[i].rcode === Rcode.NOERROR &&
            !theirs[i].answers.some(({ type }) => type === asked.type)
          )
            tally["Unbound takes a lame referral for no data"]++;
          else
            differences.push(
              `seed ${each.seed}, ${formatQuestion(asked)}: ${ours.outcome} (${ours.reason}), but Unbound ${unbound}`,
            );
        }
        each.breakOne();
      }
    };
    await Promise.all(cases.map(compare));
    console.log(tally);
    expect(differences).toEqual([]);
    expect(tally.same).toBeGreaterThan(6 * cases.length);
  });
});
