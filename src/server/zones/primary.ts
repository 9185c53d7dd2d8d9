// A zone of which this server is the primary. One rule says what it is at any moment:
//
// 1. Its data is its file and its updates, in the order in which they happened (`authority/overlay.ts`).
// 2. Its keys, signatures and denials are made from that data and the key folder, and are never stored.
// 3. Where it has keys or a journal, each change to what is served gets a new serial. That serial is on the disk, with
//    the update that caused it, before the update is acknowledged or a secondary gets the zone.

import type { HostedZone } from "../../authority/catalog";
import { isEmpty, planUpdate, type Refusal, type ZoneUpdate } from "../../authority/update";
import { attempt, FormatError } from "../../dns/bytes";
import { sameData } from "../../dns/difference";
import { type Message, Rcode } from "../../dns/message";
import type { Name } from "../../dns/name";
import { isNewerSerial, newestSerial, nextSerial } from "../../dns/serial";
import { atOnce, type Steps } from "../../dns/steps";
import { DNSKEY, RRSIG } from "../../dns/types";
import type { Zone } from "../../dns/zone";
import { tagOf } from "../../dnssec/keys";
import { Problems } from "../../formats/problems";
import { withSerial } from "../../formats/zones/zone-builder";
import type { Cancel } from "../../runtime/clock";
import type { Task } from "../../runtime/events";
import type { Runtime } from "../../runtime/runtime";
import { errorCode, explain } from "../../runtime/system-error";
import { ZoneHistory } from "../../transfer/ixfr";
import { logProblems } from "../log-entry";
import type { Journal } from "./journal";
import type { ZoneSigner } from "./signer";
import type { ZoneFile } from "./zone-file";

export interface PrimaryParts {
  readonly signer: ZoneSigner | undefined;
  readonly journal: Journal | undefined;
}

const RETRY_MS = 1000;
/** How often an update is written, where the zone's file is saved at the same moment each time. */
const MOST_WRITES = 3;
/** A serial that follows the clock counts the seconds from here. */
const CLOCK_START_MS = Date.UTC(2026, 0);

export class Primary implements HostedZone, PrimaryParts {
  zone: Zone | undefined;
  signer: ZoneSigner | undefined;
  journal: Journal | undefined;
  readonly history = new ZoneHistory();
  /** Why no secondary may have the zone just now. */
  withheld: string | undefined;
  /** The file with its updates, before it is signed. */
  private source: Zone | undefined;
  /** The source as it was when the serial was last raised, which is what secondaries have. */
  private published: Zone | undefined;
  /** Signing and updates make new versions, so the serial of such a zone rises by itself. */
  private isManaged = false;
  /** Until its server has begun, nobody has a copy, so the serial need not rise. */
  private isPublic = false;
  private followsClock = false;
  private writeError: string | undefined;
  private timers: Cancel[] = [];
  private compared: { readonly zone: Zone; readonly published: Zone; readonly isSame: boolean } | undefined;

  /** `changed` gets the zone if its serial has risen. A `lab` remembers what an earlier run of this server served. */
  constructor(
    private readonly runtime: Runtime,
    readonly origin: Name,
    private readonly changed: (zone: Zone | undefined) => void,
    private readonly lab: { readonly lastSerial: number | undefined } | undefined,
  ) {}

  begin(): void {
    if (this.isPublic || !this.zone) return;
    this.isPublic = true;
    // The file may have been edited while the server was down, so the same serial need not mean the same zone.
    if (this.zone.serial === this.lab?.lastSerial) this.history.forget();
    this.record();
  }

  stop(): void {
    if (this.isPublic && this.journal?.isReplaced) this.catchUp();
    else if (this.writeError) this.record();
    for (const cancel of this.timers.splice(0)) cancel();
  }

  /** `load` must not pause, or an update could come in between. So this does its long comparison beforehand. */
  *prepare(zone: Zone): Steps<void> {
    const { published } = this;
    if (published && !isNewerSerial(zone.serial, published.serial))
      this.compared = { zone, published, isSame: yield* sameData(zone, published) };
  }

  /** Where its journal has an error, it goes on with what it had. */
  load(file: ZoneFile, { signer, journal }: PrimaryParts, problems: Problems): void {
    const { origin, published } = this;
    const source = journal ? journal.load(problems, file) : file.zone;
    if (!source) return;
    this.log.notice("db-file-read", `${file.path} ${origin} serial=${file.zone.serial} records=${source.size}`);
    const isSigningSame = (this.signer === undefined) === (signer === undefined);
    [this.source, this.signer, this.journal] = [source, signer, journal];
    const hadUpdates = journal !== undefined && isNewerSerial(this.lab?.lastSerial ?? source.serial, source.serial);
    this.isManaged ||= signer !== undefined || journal?.isInUse === true || hadUpdates;
    if (this.isManaged) this.follow(source, isSigningSame);
    else if (!published || isNewerSerial(source.serial, published.serial)) {
      this.published = source;
      this.serve(source);
    } else {
      this.zone = source;
      if (this.isPublished(source) && source.serial === published.serial) return;
      this.history.forget();
      const text = `${origin} has changed but its serial (${source.serial}) was not raised, so secondaries keep their old copy`;
      problems.warn(
        { path: file.path, line: 0 },
        "serial-not-raised",
        `${text}; make it ${nextSerial(published.serial)}`,
      );
    }
  }

  /** Signs again if the time has come, or the keys, the faults or a child's DS have changed. */
  renew(): void {
    if (this.journal?.isReplaced && this.catchUp()) return;
    if (this.source) this.follow(this.source);
  }

  /** Carries out an update, and gives its changes only once they are in the journal. */
  update(request: Message): ZoneUpdate | Refusal {
    // An edit that was saved before this update must also count as earlier.
    if (this.journal?.isReplaced || this.journal?.isFileChanged) this.catchUp();
    const { source, zone, journal } = this;
    if (!source || !zone || !journal) return { rcode: Rcode.SERVFAIL, reason: "the zone is not loaded" };
    if (!this.signer && source.get(this.origin, RRSIG.code))
      return {
        rcode: Rcode.REFUSED,
        reason:
          "the zone is signed in its file, so a change could not be signed; have the server sign it, with a KY line or a dnssec-policy",
      };
    const update = planUpdate({ source, served: zone }, request, (planned) => journal.with(planned));
    if ("rcode" in update || isEmpty(update)) return update;
    for (let writes = 1; ; writes++) {
      const wasChanged = journal.isFileChanged;
      const next = writes === 1 ? update.zone : attempt(() => journal.with(update));
      if (next instanceof FormatError) return { rcode: Rcode.SERVFAIL, reason: next.message };
      const serial = this.serialFor(next);
      try {
        journal.record(serial, this.signer !== undefined, update);
      } catch (error) {
        // `sync` may have put its files in place just now.
        if (journal.isReplaced && writes < MOST_WRITES && this.catchUp()) continue;
        this.record();
        return { rcode: Rcode.SERVFAIL, reason: `cannot write ${journal.path}: ${explain(error)}` };
      }
      [this.source, this.isManaged] = [next, true];
      this.publish(next, serial);
      // A file that was saved meanwhile, as by `sync`, cannot have known of the update. So that is made once more.
      if (wasChanged || !journal.isFileChanged || writes === MOST_WRITES) return update;
      this.catchUp();
    }
  }

  private get log(): Task {
    return this.runtime.events.general(this.origin);
  }

  /** Reads the zone's file and journal again. False where they cannot be used. */
  private catchUp(): boolean {
    const problems = new Problems();
    const source = this.journal?.load(problems);
    logProblems(this.log, problems);
    if (!source) return false;
    this.source = source;
    // This edit may not have a new serial, and the update that follows must not hide it from the secondaries.
    if (this.isManaged || !this.isPublished(source)) this.follow(source);
    return true;
  }

  /** Serves a new version, if what would be served now differs in any way from the last one. */
  private follow(source: Zone, isSigningSame = true): void {
    const serial = this.zone?.serial;
    const isPassed = (other = serial): boolean => isNewerSerial(other ?? 0, serial ?? 0);
    const isSame =
      isSigningSame &&
      !isPassed(source.serial) &&
      !isPassed(this.journal?.serial) &&
      this.isPublished(source) &&
      !this.signer?.isOutdated(source);
    const wasWithheld = this.withheld !== undefined;
    this.isManaged ||= !isSame;
    if (isSame) this.record();
    else this.publish(source);
    if (isSame && wasWithheld && !this.withheld) this.changed(this.zone);
  }

  private isPublished(source: Zone): boolean {
    const { published, compared } = this;
    this.compared = undefined;
    if (compared?.zone === source && compared.published === published) return compared.isSame;
    return published === source || (published !== undefined && atOnce(sameData(source, published)));
  }

  private serialFor(source: Zone): number {
    const { zone, journal, signer, lab } = this;
    if (zone && !this.isPublic) return newestSerial([zone.serial, source.serial]) ?? zone.serial;
    const last = newestSerial([zone?.serial ?? lab?.lastSerial, journal?.serial]);
    // Secondaries may have the zone from before it had keys.
    if (last === undefined) return signer && !lab ? nextSerial(source.serial) : source.serial;
    const isResumed = !zone && !signer && journal?.isAsRecorded && last === journal.serial;
    return isResumed ? last : nextSerial(last, source.serial);
  }

  private publish(source: Zone, serial = this.serialFor(source)): void {
    const next = withSerial(source, serial);
    const zone = this.signer?.sign(next) ?? next;
    [this.published, this.zone] = [source, zone];
    if (this.signer)
      this.log.notice(
        "zone-signed",
        `${this.origin} serial=${serial} keys=${(zone.get(this.origin, DNSKEY.code) ?? []).map(tagOf).join(",")}`,
      );
    this.record();
    if (this.zone === zone) this.serve(zone);
  }

  private serve(zone: Zone): void {
    this.zone = zone;
    this.history.add(zone, this.runtime.clock.source);
    this.changed(this.isPublic && !this.withheld ? zone : undefined);
  }

  /** Writes down the serial that is served, and sets the timers for the next signing and for another try. */
  private record(): void {
    const { zone, source, journal, signer } = this;
    const { clock } = this.runtime;
    for (const cancel of this.timers.splice(0)) cancel();
    if (signer?.dueAt !== undefined) this.timers.push(clock.at(signer.dueAt, () => this.renew()));
    if (!this.isPublic || !zone || !source || !journal) return;
    try {
      journal.record(zone.serial, signer !== undefined);
      [this.withheld, this.writeError] = [undefined, undefined];
    } catch (error) {
      const fault = `cannot write ${journal.path}: ${explain(error)}`;
      const isSafe = zone.serial === (journal.serial ?? source.serial) || this.followsClock;
      const isReadOnly = journal.serial === undefined && /^(EROFS|EACCES|EPERM)$/.test(errorCode(error) ?? "");
      const effect = isReadOnly
        ? `; the serial of ${this.origin} follows the clock, so that it rises at each start`
        : `; secondaries do not get serial ${zone.serial} of ${this.origin} until it is written`;
      if (fault !== this.writeError) this.log.error(isSafe ? fault : fault + effect);
      this.writeError = fault;
      if (!isSafe && isReadOnly) {
        this.followsClock = true;
        this.publish(source, (zone.serial + Math.floor((clock.now() - CLOCK_START_MS) / 1000)) >>> 0);
        return;
      }
      this.withheld = isSafe ? undefined : fault;
      this.timers.push(clock.after(RETRY_MS, () => this.renew()));
    }
  }
}
