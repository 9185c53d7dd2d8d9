// The primary's side of a zone transfer: AXFR, or the course's dialogue.

import { LOCALHOST } from "../../dns/address";
import { excerpt, wordAt } from "../../dns/bytes";
import { Rcode } from "../../dns/message";
import { formatRecord, type ResourceRecord, type RRset } from "../../dns/record";
import { SOA } from "../../dns/types";
import type { Zone } from "../../dns/zone";
import { diagnose } from "../../formats/messages/diagnosis/diagnose";
import { Problems } from "../../formats/problems";
import { readDatabase } from "../../formats/zones/database";
import { connect, framed, makeQuery, readFramed, wellFormed } from "../client";
import { expectCode, expectTtl, rejectStray, sameRecord } from "../compare";
import { Dialogue } from "../dialogue";
import { failAt, Reply } from "../reply";
import { advise, check, fail, type Stage, skip, Verdict } from "../stage";
import { questionFor } from "../zone-data";
import type { AuthorityFixture } from "./fixture";

const AXFR = "RFC 5936 §2.2";
const STRANGER = "127.0.0.2";

export function transferStage(isDns: boolean): Stage<AuthorityFixture> {
  return {
    name: "zone-transfer",
    build: isDns
      ? "Answer an AXFR query from 127.0.0.1, over TCP, with the SOA, every other record of the zone, and the SOA again."
      : "Take the transfer dialogue on the TCP side of {port}: the serial, the count, each entry with its index, and ZTDONE.",
    checks: isDns
      ? [
          check("AXFR gives the whole zone", AXFR, wholeAxfr),
          check("AXFR of another zone is turned down", "RFC 5936 §2.2.1", otherAxfr),
        ]
      : [
          check("the dialogue gives the whole zone", "", wholeDialogue),
          check("NOZT ends the dialogue", "", async (fixture) => {
            const dialogue = await begin(fixture);
            dialogue.say("NOZT");
            await dialogue.expectEnd();
          }),
          check("another zone is DENIED", "", (fixture) =>
            denied(fixture, `${fixture.session.label()}.example.`, LOCALHOST),
          ),
          check("a host with no SS line is DENIED", "", (fixture) => denied(fixture, fixture.origin, STRANGER)),
        ],
  };
}

async function wholeAxfr({ session, zone, origin }: AuthorityFixture): Promise<void> {
  const [stream, query] = [await connect(session), makeQuery(session, questionFor(origin, "AXFR"))];
  stream.write(framed(query.sent));
  const got: ResourceRecord[] = [];
  let isAuthoritative = true;
  while (got.length < 2 || got.at(-1)?.type !== SOA.code) {
    if (
      got.length > 0 &&
      !(await session.until(session.timeoutMs, () => stream.waiting || (stream.isClosed ? "" : undefined)))
    )
      fail(
        `the transfer stops after ${got.length} records, without the SOA again, which is how a secondary knows that it has all`,
      );
    const exchange = await readFramed(session, stream, query);
    // Only the first message need repeat the question.
    const isBare = got.length > 0 && wordAt(exchange.bytes, 4) === 0;
    const sent = isBare ? query.sent.slice(0, 4).padEnd(12, "\0") : query.sent;
    const fault = diagnose(exchange.bytes, "dns", sent);
    const reply = fault ? failAt(exchange, fault) : new Reply({ ...exchange, sent });
    expectCode(
      reply,
      Rcode.NOERROR,
      `the zone is to be given to ${LOCALHOST}`,
      "AXFR is taken for an ordinary type, or is not allowed for that address",
    );
    const { answers } = reply.message;
    if (answers.length === 0)
      reply.reject(
        reply.count("answers"),
        "a message of the transfer has no records",
        "the zone's records, as answers",
        "AXFR is taken for an ordinary type",
      );
    isAuthoritative &&= reply.message.authoritative;
    for (const record of answers) {
      if (got.length === 0 && record.type !== SOA.code)
        reply.reject(reply.place(record), `the transfer starts with ${formatRecord(record)}`, "the SOA first");
      const held = zone.get(record.name, record.type) ?? [];
      const right =
        held.find((other) => sameRecord(record, other)) ?? rejectStray(reply, "answers", record, held, zone);
      expectTtl(reply, record, right.ttl, "exact");
      if (got.length > 1 && got.at(-1)?.type === SOA.code)
        reply.reject(
          reply.place(record),
          "a record follows the second SOA",
          "the SOA only as the first record and the last",
        );
      got.push(record);
    }
    if (got.length > 2 * zone.size)
      fail(`the transfer goes on after ${got.length} records, and the zone has ${zone.size}`);
  }
  stream.close();
  expectAll(zone, got);
  // RFC 5936 §2.2.1 asks for it, but Knot leaves it clear, and secondaries do not mind.
  if (!isAuthoritative) advise("AA is clear in the transfer's messages, and should be set");
}

function expectAll(zone: Zone, got: RRset): void {
  const [first, ...more] = [zone.soa, ...zone.records].filter(
    (record) => !got.some((other) => sameRecord(record, other) && other.ttl === record.ttl),
  );
  if (first)
    fail(
      `the transfer lacks ${formatRecord(first)}${more.length > 0 ? `, and ${more.length} more` : ""}; it must have every record, delegations and glue too`,
    );
}

async function otherAxfr({ session }: AuthorityFixture): Promise<void> {
  const [stream, query] = [
    await connect(session),
    makeQuery(session, questionFor(`${session.label()}.example.`, "AXFR")),
  ];
  stream.write(framed(query.sent));
  await session.until(session.timeoutMs, () => stream.waiting !== "" || stream.isClosed || undefined);
  // Closing the connection is an old way to refuse.
  if (stream.isClosed && stream.waiting === "") return;
  const reply = wellFormed(await readFramed(session, stream, query).finally(() => stream.close()));
  if (reply.message.rcode === Rcode.NOERROR)
    expectCode(reply, Rcode.NOTAUTH, "the server has no such zone", "the name in the query is not looked at");
}

async function begin({ session, origin, zone }: AuthorityFixture): Promise<Dialogue> {
  const dialogue = new Dialogue(session, await connect(session));
  dialogue.say(origin);
  await dialogue.expect(`the zone's serial, ${zone.serial}`, (line) => line === String(zone.serial));
  return dialogue;
}

async function wholeDialogue(fixture: AuthorityFixture): Promise<void> {
  const { zone, lines } = fixture;
  const dialogue = await begin(fixture);
  dialogue.say("ok");
  const count = await dialogue.expect(`the number of entries, such as ${lines.length}`, (line) =>
    /^\d{1,3}$/.test(line),
  );
  dialogue.say(count);
  const entries: string[] = [];
  for (let index = 1; index <= Number(count); index++) {
    const line = await dialogue.expect(
      `entry ${index} of ${count}, as "${index},ENTRY"`,
      (text) => /^(\d+)\s*,/.exec(text)?.[1] === String(index),
    );
    if (index === 1)
      await dialogue.expectPause("the primary must wait for each index to come back before it sends the next entry");
    entries.push(line.slice(line.indexOf(",") + 1));
    dialogue.say(String(index));
  }
  await dialogue.expect(`ZTDONE, after ${count} entries`, (line) => line.toUpperCase() === "ZTDONE");
  dialogue.close();
  const problems = new Problems();
  const copy = readDatabase(entries.join("\n"), { path: "transfer", problems, origin: zone.origin });
  const error = problems.list.find(({ severity }) => severity === "error");
  if (error || !copy)
    fail(
      `entry ${error?.line}, "${excerpt(entries[(error?.line ?? 0) - 1] ?? "")}", is no database line: ${error?.message}`,
    );
  expectAll(zone, [copy.soa, ...copy.records]);
  const stray = copy.records.find((record) => !zone.records.some((other) => sameRecord(record, other)));
  if (stray) fail(`the transfer has ${formatRecord(stray)}, which the zone does not`);
}

async function denied({ session }: AuthorityFixture, origin: string, from: string): Promise<void> {
  const stream = await connect(session, from).catch((error: unknown) =>
    error instanceof Verdict && from === STRANGER && !session.ending
      ? skip(`no connection can be made from ${STRANGER} here`)
      : Promise.reject(error),
  );
  const dialogue = new Dialogue(session, stream);
  dialogue.say(origin);
  await dialogue.expect(
    `DENIED, since ${from === STRANGER ? `no SS line names ${from}` : "the server has no such zone"}`,
    (line) => line.toUpperCase() === "DENIED",
  );
  dialogue.close();
}
