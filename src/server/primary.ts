// A zone of which this server is the primary: what its file says, and the version that is served.
import type { HostedZone } from "../authority/catalog";
import type { Name } from "../dns/name";
import type { ResourceRecord } from "../dns/record";
import { isNewerSerial } from "../dns/serial";
import { DNSKEY, SOA } from "../dns/types";
import type { Zone } from "../dns/zone";
import { tagOf } from "../dnssec/keys";
import type { Problems } from "../formats/problems";
import { zoneFrom } from "../formats/zones/zone-builder";
import type { Cancel } from "../runtime/clock";
import type { Runtime } from "../runtime/runtime";
import type { ZoneFile } from "./setup";
import type { ZoneSigner } from "./zone-signer";

export class Primary implements HostedZone {
  zone: Zone | undefined;
  signer: ZoneSigner | undefined;
  /** The zone before it is signed. */
  private source: Zone | undefined;
  /** The source as it was when the serial was last raised, which is what secondaries have. */
  private published: Zone | undefined;
  /** Until its server has begun, nobody has a copy, so the serial need not rise. */
  private isPublic = false;
  private cancelRenewal: Cancel | undefined;

  /** `lastSerial` is what an earlier run of this server served. `changed` gets the zone if its serial has risen. */
  constructor(
    private readonly runtime: Runtime,
    readonly origin: Name,
    private readonly changed: (zone: Zone | undefined) => void,
    private readonly lastSerial?: number,
  ) {}

  begin(): void {
    this.isPublic = true;
  }

  stop(): void {
    this.cancelRenewal?.();
  }

  load({ path, zone }: ZoneFile, signer: ZoneSigner | undefined, problems: Problems): void {
    const { origin, published } = this;
    this.runtime.events
      .general(origin)
      .notice("db-file-read", `${path} ${origin} serial=${zone.serial} records=${zone.size}`);
    const isSame =
      published !== undefined && !isNewerSerial(zone.serial, published.serial) && sameData(zone, published);
    const wasSigned = this.signer !== undefined;
    [this.source, this.signer] = [zone, signer];
    if (signer || wasSigned) {
      this.published = zone;
      if (isSame && signer && wasSigned) this.renew();
      else this.publish(zone);
    } else if (!published || isNewerSerial(zone.serial, published.serial)) {
      this.published = zone;
      this.serve(zone);
    } else {
      const text = `${origin} has changed but its serial (${zone.serial}) was not raised, so secondaries keep their old copy`;
      if (!isSame)
        problems.warn({ path, line: 0 }, "serial-not-raised", `${text}; make it ${(published.serial + 1) >>> 0}`);
      this.zone = zone;
    }
  }

  /** Signs again if the time has come, or the keys, the faults or a child's DS have changed. */
  renew(): void {
    if (this.source && this.signer?.isOutdated(this.source)) this.publish(this.source);
    else this.setRenewal();
  }

  /** New signatures are a new version, so a signed zone's serial rises by itself. */
  private publish(source: Zone): void {
    const before = this.isPublic ? this.zone?.serial : this.lastSerial;
    const next =
      before === undefined || isNewerSerial(source.serial, before) ? source : withSerial(source, (before + 1) >>> 0);
    const zone = this.signer?.sign(next) ?? next;
    if (this.signer) {
      const tags = (zone.get(this.origin, DNSKEY.code) ?? []).map(tagOf);
      this.runtime.events
        .general(this.origin)
        .notice("zone-signed", `${this.origin} serial=${zone.serial} keys=${tags.join(",")}`);
    } else this.published = zone;
    this.serve(zone);
    this.setRenewal();
  }

  private serve(zone: Zone): void {
    this.zone = zone;
    this.changed(this.isPublic ? zone : undefined);
  }

  private setRenewal(): void {
    this.cancelRenewal?.();
    const due = this.signer?.dueAt;
    this.cancelRenewal = due === undefined ? undefined : this.runtime.clock.at(due, () => this.renew());
  }
}

const withSerial = (zone: Zone, serial: number): Zone =>
  zoneFrom(zone.origin, [{ ...zone.soa, data: SOA.write({ ...zone.timers, serial }) }, ...zone.records]);

function sameData(a: Zone, b: Zone): boolean {
  const same = (one: ResourceRecord, other: ResourceRecord | undefined): boolean =>
    other?.name.key === one.name.key &&
    other.type === one.type &&
    other.data === one.data &&
    other.ttl === one.ttl &&
    other.priority === one.priority;
  // Most lines have not moved, so the search is only for those that have.
  const isKept = (record: ResourceRecord, i: number): boolean =>
    same(record, b.records[i]) || (b.get(record.name, record.type) ?? []).some((other) => same(record, other));
  return a.size === b.size && same(a.soa, b.soa) && a.records.every(isKept);
}
