// Forwarders as learners first write them. No cause may be one that the tester's own servers saw to be false.

import { expect, test } from "vitest";
import { parseAddress } from "../../src/dns/address";
import { CODECS } from "../../src/formats/messages/codec";
import { runConform } from "../support/conform";

const { decode, encode } = CODECS.dns;
const failure = (query) => encode({ ...decode(query), response: true, rcode: 2, edns: undefined }).bytes;

/** It sends each query on, and gives the client the next datagram in its socket, through `passOn`. */
const forwarder =
  ({ asks = () => true, passOn = (reply) => reply }) =>
  async ({ platform, values, listen }) => {
    const [unread, waiting] = [[], []];
    const serve = () => {
      while (unread.length > 0 && waiting.length > 0) {
        const [query, client] = waiting.shift();
        front.send(passOn(unread.shift(), query), client);
      }
    };
    const back = await platform.sockets.bind({ ...listen, port: 0 }, (bytes) => serve(unread.push(bytes)));
    const front = await platform.sockets.bind(listen, (query, client) => {
      if (!asks(query)) return front.send(failure(query), client);
      back.send(query, parseAddress(values.upstream));
      serve(waiting.push([query, client]));
    });
    return () => Promise.all([front.close(), back.close()]);
  };
const failuresOf = async (parts, stages) =>
  (await runConform("forwarder", forwarder(parts), { goesOn: true, stages })).failures;

test("one that cannot read an MX reply is not told that it loses the type", async () => {
  const passOn = (reply, query) => (decode(query).questions[0].type === 15 ? failure(query) : reply);
  expect((await failuresOf({ passOn })).relaying).toMatch(/likely cause: UPSTREAM sent the answer, so/);
});

test("one that never asks is told just that, in every stage", async () => {
  const failures = await failuresOf({ asks: () => false });
  for (const stage of ["relaying", "time-outs", "silent-upstream"])
    expect(failures[stage]).toMatch(/likely cause: no query reached/);
});

test("a forged reply that is passed on is named, and what it leaves behind fails no later stage", async () => {
  const failures = await failuresOf({}, ["relaying", "ids", "time-outs"]);
  expect(failures.relaying).toBeUndefined();
  expect(failures["time-outs"]?.replace(/\w+\.\w+\.example/g, "")).toBe(
    (await failuresOf({}, ["time-outs"]))["time-outs"]?.replace(/\w+\.\w+\.example/g, ""),
  );
  const byQuestion = ({ platform, values, listen }) => {
    const clients = new Map();
    const opened = platform.sockets.bind(listen, async (bytes, from) => {
      const { response, questions } = decode(bytes);
      const key = questions[0].name.key;
      if (!response) clients.set(key, from);
      (await opened).send(bytes, response ? clients.get(key) : parseAddress(values.upstream));
    });
    return opened.then((socket) => () => socket.close());
  };
  expect((await runConform("forwarder", byQuestion)).message).toMatch(/got the forged reply that UPSTREAM had sent/);
});

test("one that cannot answer plain dig is found", async () => {
  const failures = await failuresOf({ asks: (query) => !decode(query).edns }, ["relaying"]);
  expect(failures.relaying).toMatch(/as dig sends it/);
});

test("one that replays cached replies with their old id fails for that once", async () => {
  const cache = new Map();
  const passOn = (reply, query) => {
    if (!cache.has(query.slice(12))) cache.set(query.slice(12), reply);
    return cache.get(query.slice(12));
  };
  expect(Object.keys(await failuresOf({ passOn }, ["header", "question"]))).toEqual(["header"]);
});
