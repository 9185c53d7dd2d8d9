// A secondary's stages: the timers and the serial of RFC 1034 §4.3.5.

import { Opcode } from "../../../dns/message";
import { expectFromZone } from "../authority/expect";
import { ask, makeQuery, openLine } from "../client";
import { firstStages } from "../first-stages";
import { inSeconds } from "../session";
import { advise, check, during, fail, type Role, type Stage } from "../stage";
import { asking } from "../zone-data";
import type { Conduct } from "./primary";
import { REFRESH_SECONDS, SecondaryScene } from "./scene";

type Scene = SecondaryScene;
const TIMERS = "RFC 1034 §4.3.5";
const EXPIRE_SECONDS = 4;
/** One check may be several queries: SOA, IXFR and AXFR. */
const MOST_CONTACTS_A_SECOND = 10;
const NO_CHECK = `the secondary did not ask for the serial again, although the SOA's refresh time is ${REFRESH_SECONDS} s; if it has a floor for that time, lower it`;

export const SECONDARY: Role<Scene> = {
  prepare: SecondaryScene.prepare,
  stages: (isDns) => [...firstStages<Scene>(isDns, false), ...stages(isDns)],
};

function stages(isDns: boolean): Stage<Scene>[] {
  return [
    {
      name: "first-transfer",
      build: `At the start, copy the zone {origin} from {primary}, ${isDns ? "by AXFR over TCP" : "by the transfer dialogue"}, and answer from the copy with authority.`,
      checks: [
        check("the zone is copied, and served", "RFC 5936 §2", (scene) =>
          scene.update(scene.current, "the secondary does not serve the zone"),
        ),
        check("the copy is whole", "RFC 5936 §2.2", async ({ session, current: { zone, own }, origin }) => {
          const strictness = {
            cause: isDns
              ? "not all of the transfer's messages were read; it ends with the second SOA"
              : "not all of the entries were kept",
          };
          for (const [name, type] of [
            [own, "A"],
            [`pool.${origin}`, "A"],
            [origin, "MX"],
            [origin, "NS"],
            [`www.${origin}`, "CNAME"],
            [origin, isDns ? "SOA" : "SOASERIAL"],
          ])
            await expectFromZone({ session, zone }, name ?? "", type, strictness);
        }),
      ],
    },
    {
      name: "serial-check",
      build: `Each time that the SOA's refresh time has passed, ${isDns ? "ask the primary for its SOA, and transfer" : "start the dialogue, and say NOZT rather than ok"} ${isDns ? "only if" : "unless"} its serial is newer than yours.`,
      checks: [
        check("the same serial brings no new copy", TIMERS, (scene) => ignores(scene, 0, "the same serial")),
        check("nor does an older one", TIMERS, (scene) => ignores(scene, -1, "an older serial")),
      ],
    },
    {
      name: "refresh",
      build:
        "When the primary's serial is newer, transfer the zone, and replace the whole copy with it. Serials wrap round at 2^32.",
      checks: [
        check("a newer serial brings the new zone, in place of the old", TIMERS, replaces),
        check("the primary is left alone between checks", TIMERS, async ({ session, primary }) => {
          const before = primary.contacts;
          await session.sleep(1000 * REFRESH_SECONDS);
          const count = primary.contacts - before;
          if (count > MOST_CONTACTS_A_SECOND)
            fail(
              `the primary was asked ${count} times in one refresh time; wait that long between checks, and mind that it is in seconds`,
            );
        }),
        check("serials are compared round the circle", "RFC 1982 §3.2", async (scene) => {
          // Three such steps lead through the upper half, past zero, and to just beyond the start.
          for (let i = 0; i < 3; i++) {
            const [held, next] = [scene.current.zone.serial, scene.later(Math.ceil(2 ** 32 / 3))];
            await scene.update(
              next,
              `serial ${next.zone.serial} is newer than ${held}, as unsigned 32-bit numbers that wrap round, but is not served`,
            );
          }
        }),
      ],
    },
    {
      name: "broken-transfer",
      build:
        "Build the new copy beside the old, and swap them only when the transfer is complete. After a failure, try again when the SOA's retry time has passed.",
      checks: [
        check("a transfer that breaks off leaves the old copy whole", "RFC 5936 §6", (scene) =>
          outlasts(scene, "cut", "a transfer that broke off half-way"),
        ),
        !isDns &&
          check("so does one with a wrong index", "", (scene) =>
            outlasts(scene, "misnumbered", "a transfer in which an index was skipped"),
          ),
        check("so does a refusal", TIMERS, (scene) => outlasts(scene, "refusing", "a transfer that was refused")),
        check("the secondary tries again", TIMERS, (scene) => {
          scene.primary.conduct = "sound";
          return scene.update(scene.later(2), "the primary is sound again, but its zone is not served");
        }),
      ],
    },
    {
      name: "expiry",
      build:
        "Note the time of each check that succeeds. When the SOA's expire time has passed since the last, stop answering for the zone, and keep trying.",
      checks: [
        check("a copy that is checked does not expire", TIMERS, async (scene) => {
          await scene.settle();
          await scene.update(scene.later(1, { expire: EXPIRE_SECONDS }), "a newer serial is not served");
          if (await scene.within(1000 * (EXPIRE_SECONDS + 1), async () => !(await scene.serves(scene.current))))
            fail(
              "the zone was dropped although the primary confirmed its serial; each check that succeeds starts the expire time again",
            );
        }),
        check("one that cannot be checked is served until it expires, and no longer", TIMERS, expires),
        check("it comes back with the primary", TIMERS, returns),
      ],
    },
  ];
}

/** The primary gets other data, under a serial that is not newer. */
async function ignores(scene: Scene, step: number, what: string): Promise<void> {
  await scene.settle();
  const { primary, current, session } = scene;
  const [decoy, transfers] = [scene.later(step), primary.transfers];
  primary.publish(decoy);
  await scene.visit("contacts", NO_CHECK).finally(() => primary.publish(current));
  if (await scene.serves(decoy))
    fail(
      `the primary offered other data under ${what} (${decoy.zone.serial}, against ${current.zone.serial}), and the secondary took it; transfer only when the serial is newer`,
    );
  await during(`after a check that found ${what}`, scene.expectServed(current));
  if (primary.transfers > transfers)
    (session.isDns ? advise : fail)(
      `the whole zone was asked for, although the primary has ${what}; ${session.isDns ? "ask for the SOA first" : "say NOZT"}`,
    );
}

async function replaces(scene: Scene): Promise<void> {
  await scene.settle();
  const { session, current: old } = scene;
  await scene.update(scene.later(1), "a newer serial is not served");
  await during(
    "after a refresh, whose copy must replace the old one and not be added to it",
    scene.expectServed(scene.current),
  );
  const gone = await ask(session, asking(old.own));
  const [kept] = gone.message.answers;
  if (kept)
    gone.reject(
      gone.place(kept),
      "a name that the new version has dropped is still answered",
      "no such name",
      "the new records were added to the old copy, and should replace it",
    );
}

async function outlasts(scene: Scene, conduct: Conduct, what: string): Promise<void> {
  const { primary } = scene;
  if (conduct === "cut") await scene.settle();
  const offered = scene.later(1);
  primary.conduct = conduct;
  primary.publish(offered);
  await scene.visit(
    "transfers",
    `the secondary did not ask for a newer zone${conduct === "cut" ? "" : "; after a failed transfer it must try again"}`,
  );
  if (await scene.serves(offered))
    fail(
      `after ${what}, the secondary serves the records that did arrive; keep the old copy until the new one is complete`,
    );
  await during(`after ${what}, the old copy must still be served`, scene.expectServed(scene.current));
}

async function expires(scene: Scene): Promise<void> {
  const { session, primary, current } = scene;
  // From just after a check, the copy has nearly all of its time left.
  await scene.visit("contacts", NO_CHECK);
  primary.conduct = "down";
  const [began, limit] = [session.clock.now(), 1000 * EXPIRE_SECONDS + scene.stepMs];
  if (!(await scene.within(limit, async () => !(await scene.serves(current)))))
    fail(
      `the zone is still served ${inSeconds(limit)} after the last check that succeeded, and its expire time is ${EXPIRE_SECONDS} s`,
    );
  const lasted = session.clock.now() - began;
  if (lasted < 500 * EXPIRE_SECONDS)
    fail(
      `the zone was dropped ${inSeconds(lasted)} after the primary went down, and its expire time is ${EXPIRE_SECONDS} s; a failed check is no reason to drop it`,
    );
}

/** With no SOA to go by, a server may wait as long as it likes before it tries again. NOTIFY asks it not to. */
async function returns(scene: Scene): Promise<void> {
  const { session, primary, origin } = scene;
  const next = scene.later(1);
  primary.conduct = "sound";
  if (!session.isDns) return scene.update(next, "the primary is back, but its zone is not served");
  primary.publish(next);
  (await openLine(session)).send(
    makeQuery(session, asking(origin, "SOA"), { opcode: Opcode.NOTIFY, authoritative: true }).sent,
  );
  if (!(await scene.within(2 * session.timeoutMs, () => scene.serves(next))))
    advise(
      `the zone is not served ${inSeconds(2 * session.timeoutMs)} after the primary came back; keep trying after it expires`,
    );
}
