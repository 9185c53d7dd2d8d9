import { expect, test } from "vitest";
import { LIMITS } from "../../src/dns/limits";
import { Name } from "../../src/dns/name";
import { TXT } from "../../src/dns/types";
import { Cache } from "../../src/resolver/cache";
import { Clock } from "../../src/runtime/clock";
import { ManualTime } from "../../src/runtime/memory/time";
import { simulate } from "../support/simulate";
import { records } from "../support/zones";

const name = Name.parse("W.lab.");
const [mx] = records("W.lab. 100 MX 0 mail.lab.");
const [ns, short, a] = records("lab. 300 NS ns.lab.\nns.lab. 5 A 10.0.0.1\nmail.lab. 200 A 10.0.0.2");
const source = { address: "2001:db8::1", port: 53 };
const entry = {
  kind: "records",
  name,
  type: mx.type,
  records: [mx],
  ttl: 100,
  soa: undefined,
  source,
  servers: [],
  addresses: [],
  proof: [],
  signatures: [],
};

test("an entry comes back whole, with its TTLs counted down, until it runs out", () => {
  const clock = new Clock(new ManualTime());
  const cache = new Cache(clock);
  const [servers, addresses] = [[{ ...ns, priority: 255 }], [short, { ...a, port: 65535 }]];
  cache.store({ ...entry, servers, addresses });
  expect(cache.get(name, mx.type)).toEqual({ ...entry, servers, addresses });
  clock.jump(99_999);
  expect(cache.get(name, mx.type)).toMatchObject({
    records: [{ ttl: 1, priority: 0 }],
    addresses: [{ ttl: 101, port: 65535 }],
  });
  clock.jump(1);
  expect([cache.get(name, mx.type), cache.size]).toEqual([undefined, 0]);
});

test("large answers are bounded by their size, and do not push out a delegation", () => {
  const cache = new Cache(new Clock(new ManualTime()));
  const large = { ...entry, type: TXT.code, records: [{ ...mx, type: TXT.code, data: "\0".repeat(60_000) }] };
  cache.store({ kind: "delegation", name: ns.name, servers: [ns], addresses: [], ttl: 300, source });
  for (let i = 0; i < 2000; i++) cache.store({ ...large, name: name.child(`n${i}`) });
  expect(cache.size).toBeLessThan(LIMITS.cacheBytes / 60_000 + 2);
  expect([cache.delegation(name).servers, cache.get(name.child("n1999"), TXT.code).ttl]).toEqual([[ns], 100]);
});

test("a part of the SOA, whose type is no RFC 1035 number, is the same from the cache as from the network", async () => {
  const lab = await simulate("course");
  const [first, second] = [await lab.ask("otpx SOAREFRESH"), await lab.ask("otpx SOAREFRESH")];
  expect([first.values, second.values, second.hops]).toEqual([["otpx. SOAREFRESH 100 86400"], first.values, []]);
});
