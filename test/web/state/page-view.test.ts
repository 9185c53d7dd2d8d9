import { expect, test } from "vitest";
import { LIMITS } from "../../../src/dns/limits";
import { PageView } from "../../../src/web/state/page-view";

test("the page keeps a bounded number of events, however many come", () => {
  const view = new PageView({ name: "lab", live: true, suggestions: [], nameOf: () => undefined });
  const peer = { address: "10.0.0.1", port: 53 };
  const total = 4 * LIMITS.labHistory;
  for (let seq = 0; seq < total; ) {
    const failure = () => ({ kind: "transfer-failed", role: "SS", peer, zone: "test.", reason: "refused" });
    view.add(Array.from({ length: 100 }, () => ({ ...failure(), server: "SS", seq: ++seq, at: seq, task: seq })));
  }
  expect(view.log.length).toBeLessThanOrEqual(1.25 * LIMITS.labHistory);
  expect([view.log.at(-1).event.seq, view.recent[0].seq, view.recent.length]).toEqual([total, total, 30]);
});
