// A zone of which this server is the primary: its file, the updates laid over that, and the version that is served.

import type { HostedZone } from "../../authority/catalog";
import type { Refusal, ZoneUpdate } from "../../authority/update";
import { attempt, FormatError } from "../../dns/bytes";
import { applied, sameData } from "../../dns/difference";
import { type Message, NONE, Rcode } from "../../dns/message";
import type { Name } from "../../dns/name";
import { isNewerSerial } from "../../dns/serial";
import { atOnce, type Steps } from "../../dns/steps";
import { DNSKEY, RRSIG, SOA } from "../../dns/types";
import type { Zone } from "../../dns/zone";
import { tagOf } from "../../dnssec/keys";
import type { Problems } from "../../formats/problems";
import { zoneFrom } from "../../formats/zones/zone-builder";
import type { Cancel } from "../../runtime/clock";
import type { Task } from "../../runtime/events";
import type { Runtime } from "../../runtime/runtime";
import { explain } from "../../runtime/system-error";
import { ZoneHistory } from "../../transfer/ixfr";
import type { ZoneFile } from "../setup";
import type { Journal } from "./journal";
import type { ZoneSigner } from "./signer";

export interface PrimaryParts {
  readonly signer: ZoneSigner | undefined;
  readonly journal: Journal | undefined;
}

export class Primary implements HostedZone {
  zone: Zone | undefined;
  signer: ZoneSigner | undefined;
  readonly history = new ZoneHistory();
  private journal: Journal | undefined;
  /** The file with its updates, before it is signed. */
  private source: Zone | undefined;
  /** The source as it was when the serial was last raised, which is what secondaries have. */
  private published: Zone | undefined;
  /** Until its server has begun, nobody has a copy, so the serial need not rise. */
  private isPublic = false;
  private cancelRenewal: Cancel | undefined;
  private compared: { readonly zone: Zone; readonly published: Zone; readonly isSame: boolean } | undefined;

  /**
   * `changed` gets the zone if its serial has risen. `lastSerial` is what an earlier run of this server served, where a
   * lab remembers that; without a lab, `notesSerials` has the journal remember it.
   */
  constructor(
    private readonly runtime: Runtime,
    readonly origin: Name,
    private readonly changed: (zone: Zone | undefined) => void,
    private readonly memory: { readonly lastSerial: number | undefined; readonly notesSerials: boolean },
  ) {}

  begin(): void {
    if (this.isPublic || !this.zone) return;
    this.isPublic = true;
    // The file may have been edited while the server was down, so the same serial need not mean the same zone.
    if (this.zone.serial === this.memory.lastSerial) this.history.forget();
  }

  stop(): void {
    this.cancelRenewal?.();
  }

  /** `load` must not pause, or an update could come in between. So this does its long comparison beforehand. */
  *prepare(zone: Zone): Steps<void> {
    const { published } = this;
    if (published && !isNewerSerial(zone.serial, published.serial))
      this.compared = { zone, published, isSame: yield* sameData(zone, published) };
  }

  /** Where the file and the journal do not fit together, that is an error, and it goes on with what it had. */
  load(file: ZoneFile, { signer, journal }: PrimaryParts, problems: Problems): void {
    const { origin, published, compared } = this;
    this.compared = undefined;
    const zone = journal ? journal.replay(problems) : file.zone;
    if (!zone) return;
    this.log.notice("db-file-read", `${file.path} ${origin} serial=${file.zone.serial} records=${zone.size}`);
    const isRaised = !published || isNewerSerial(zone.serial, published.serial);
    const isPrepared = compared?.zone === zone && compared.published === published;
    const isSame = !isRaised && (isPrepared ? compared.isSame : atOnce(sameData(zone, published)));
    const wasManaged = this.isManaged;
    const wasSigned = this.signer !== undefined;
    [this.source, this.signer, this.journal] = [zone, signer, journal];
    if (this.isManaged || wasManaged) {
      if (isSame && wasSigned === (signer !== undefined) && !journal?.isFileEdited) this.renew();
      else this.publish(zone);
    } else if (isRaised) {
      this.published = zone;
      this.serve(zone);
    } else {
      this.zone = zone;
      if (isSame) return;
      this.history.forget();
      const text = `${origin} has changed but its serial (${zone.serial}) was not raised, so secondaries keep their old copy`;
      problems.warn(
        { path: file.path, line: 0 },
        "serial-not-raised",
        `${text}; make it ${(published.serial + 1) >>> 0}`,
      );
    }
  }

  /** Signs again if the time has come, or the keys, the faults or a child's DS have changed. */
  renew(): void {
    if (this.source && this.signer?.isOutdated(this.source)) this.publish(this.source);
    else this.setRenewal();
  }

  /** Carries out an update, and gives its changes only once they are in the journal. */
  update(request: Message, plan: (zone: Zone, request: Message) => ZoneUpdate | Refusal): ZoneUpdate | Refusal {
    const { source, zone, journal } = this;
    if (!source || !zone || !journal) return { rcode: Rcode.SERVFAIL, reason: "the zone is not loaded" };
    if (!this.signer && source.get(this.origin, RRSIG.code))
      return {
        rcode: Rcode.REFUSED,
        reason: "the zone is signed in its file, so a change could not be signed; give it a KY line",
      };
    const update = plan(withSerial(source, zone.serial), request);
    if ("rcode" in update || (!update.soa && update.deleted.length + update.added.length === 0)) return update;
    const next = attempt(() =>
      zoneFrom(this.origin, [update.soa ?? source.soa, ...applied(source.records, [update]).records]),
    );
    if (next instanceof FormatError) return { rcode: Rcode.REFUSED, reason: next.message };
    const serial = this.serialFor(next);
    try {
      journal.append({ ...update, serial });
    } catch (error) {
      return { rcode: Rcode.SERVFAIL, reason: `cannot write ${journal.path}: ${explain(error)}` };
    }
    this.source = next;
    this.publish(next, serial);
    return update;
  }

  /** Signing and updates make new versions, so the serial of such a zone rises by itself. */
  private get isManaged(): boolean {
    return this.signer !== undefined || this.journal?.serial !== undefined;
  }

  private get log(): Task {
    return this.runtime.events.general(this.origin);
  }

  private serialFor(source: Zone): number {
    const { journal, signer } = this;
    // An unsigned zone that starts just as its journal left it is the same version.
    const isResumed = !this.isPublic && !signer && journal?.isFileEdited === false;
    if (!this.isPublic && this.zone)
      return isNewerSerial(source.serial, this.zone.serial) ? source.serial : this.zone.serial;
    const earlier = this.isPublic ? [this.zone?.serial] : [journal?.serial, this.memory.lastSerial];
    const next = earlier.flatMap((serial) => (serial === undefined ? [] : [isResumed ? serial : (serial + 1) >>> 0]));
    return next.reduce((newest, serial) => (isNewerSerial(serial, newest) ? serial : newest), source.serial);
  }

  private publish(source: Zone, serial = this.serialFor(source)): void {
    const { journal, signer } = this;
    const next = withSerial(source, serial);
    const zone = signer?.sign(next) ?? next;
    this.published = source;
    if (signer)
      this.log.notice(
        "zone-signed",
        `${this.origin} serial=${serial} keys=${(zone.get(this.origin, DNSKEY.code) ?? []).map(tagOf).join(",")}`,
      );
    const isNoted = journal?.serial === serial && !journal.isFileEdited;
    if (
      journal &&
      !isNoted &&
      (journal.serial !== undefined || (this.memory.notesSerials && serial !== source.serial))
    ) {
      try {
        journal.append({ serial, deleted: NONE, added: NONE });
      } catch (error) {
        this.log.error(
          `cannot write ${journal.path}: ${explain(error)}; after a restart, the serial of ${this.origin} will fall back`,
        );
      }
    }
    this.serve(zone);
    this.setRenewal();
  }

  private serve(zone: Zone): void {
    this.zone = zone;
    this.history.add(zone, this.runtime.clock.source);
    this.changed(this.isPublic ? zone : undefined);
  }

  private setRenewal(): void {
    this.cancelRenewal?.();
    const due = this.signer?.dueAt;
    this.cancelRenewal = due === undefined ? undefined : this.runtime.clock.at(due, () => this.renew());
  }
}

const withSerial = (zone: Zone, serial: number): Zone =>
  serial === zone.serial
    ? zone
    : zoneFrom(zone.origin, [{ ...zone.soa, data: SOA.write({ ...zone.timers, serial }) }, ...zone.records]);
