// `npm run scenarios [-- COUNT [FIRST [STEPS]]]`: many seeded lives of a signed zone.

import { hash } from "node:crypto";
import { nodeCrypto } from "../src/node/crypto";
import type { Crypto } from "../src/runtime/crypto";
import { signedScenario, tally } from "../test/support/signed-scenario";

const [COUNT = 100_000, FIRST = 0, STEPS = 6] = process.argv.slice(2).map(Number);
const MOST_FINDS = 5;

/** No forger here tries to break a key, so a keyed hash can stand in for ECDSA, which would take most of the time. */
const digest = (data: string): string => hash("sha512", data, "latin1");
const quickCrypto: Crypto = {
  ...nodeCrypto,
  publicPoint: (_, secret) => digest(secret),
  signer: (key) => (data) => digest(digest(key.secret) + data),
  verifier: (key) => (data, signature) => digest(key.point + data) === signature,
};

async function main(): Promise<void> {
  let [done, finds] = [0, 0];
  for (; done < COUNT && finds < MOST_FINDS; done++) {
    await signedScenario(FIRST + done, quickCrypto, STEPS).catch((error: Error) => {
      finds++;
      console.log(`seed ${FIRST + done}: ${error.message}`);
    });
    if (done % 5000 === 4999) console.log(`${done + 1} done`);
  }
  console.log(`${done} scenarios, ${finds} finds: ${JSON.stringify(tally)}`);
  process.exitCode = finds > 0 ? 1 : 0;
}

void main();
