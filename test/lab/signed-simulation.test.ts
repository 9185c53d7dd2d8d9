import { expect, test } from "vitest";
import { nodeCrypto } from "../../src/node/crypto";
import { signedScenario, tally } from "../support/signed-scenario";

test("signed zones keep their rules through updates, rollovers, forgers and clock jumps", async () => {
  for (let seed = 0; seed < 25; seed++)
    await expect(signedScenario(seed, nodeCrypto, 25), `seed ${seed}`).resolves.toBeUndefined();
  expect(Object.entries(tally).filter(([, count]) => count === 0)).toEqual([]);
}, 120_000);
