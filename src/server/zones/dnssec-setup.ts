// A view's signing keys and trust anchors. It is loaded only for a config that has some.
import type { Bytes } from "../../dns/bytes";
import { Name } from "../../dns/name";
import { makeRecord, type RRset } from "../../dns/record";
import { DS } from "../../dns/types";
import { readKeyRecords } from "../../dnssec/key-files";
import type { SigningKey } from "../../dnssec/keys";
import { isAuto } from "../../formats/configs/config";
import type { Problems } from "../../formats/problems";
import { TrustAnchors } from "../../resolver/validator";
import type { Runtime } from "../../runtime/runtime";
import type { ViewSetup } from "../setup";
import { readSigningKeys, type SigningContext, ZoneSigner } from "./signer";

export class DnssecSetup {
  private readonly keys: ReadonlyMap<Bytes, SigningKey[] | undefined>;
  private readonly written: RRset;

  constructor(
    private readonly setup: ViewSetup,
    private readonly runtime: Runtime,
    private readonly context: () => SigningContext,
    problems: Problems,
  ) {
    const inLab = context().lab !== undefined;
    this.keys = readSigningKeys(setup, runtime, inLab, problems);
    this.written = [...setup.config.anchors, ...setup.anchors.flatMap((file) => readKeyRecords(file, problems))];
    for (const { place } of inLab || setup.notation === "bind" ? [] : setup.config.anchorFiles.filter(isAuto))
      problems.error(
        place,
        "lab-only",
        'only a lab knows its root\'s key; name a file that has the DS, which "dnslab ds KEYFILE" prints',
      );
  }

  signerFor(origin: Name, old: ZoneSigner | undefined): ZoneSigner | undefined {
    if (!this.keys.has(origin.key)) return undefined;
    const signer = old ?? new ZoneSigner(this.runtime, origin, this.context, undefined);
    signer.keys = this.keys.get(origin.key);
    return signer;
  }

  /** Nothing for a server that does not validate.  */
  trustAnchors(): TrustAnchors | undefined {
    const { anchorFiles } = this.setup.config;
    const auto = (anchorFiles.some(isAuto) && this.context().lab?.ds[Name.root.key]) || [];
    // `auto` is BIND's default, which must do no harm where no root is signed.
    const isWanted = this.setup.notation === "bind" ? this.written.length + auto.length > 0 : anchorFiles.length > 0;
    if (!isWanted) return undefined;
    return new TrustAnchors(this.runtime.crypto, [
      ...this.written,
      ...auto.map((data) => makeRecord(Name.root, DS.code, 0, data)),
    ]);
  }
}
