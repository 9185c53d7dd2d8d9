// How a secondary reaches its primary: by which protocol, and on which port.

import type { Address } from "../dns/address";
import type { Protocol } from "../dns/message";
import type { Name } from "../dns/name";
import type { Zone } from "../dns/zone";
import type { TsigKey } from "../formats/configs/tsig-key";
import type { Peer } from "../runtime/routes";
import type { Runtime } from "../runtime/runtime";
import { Dialogue } from "./dialogue";
import { takeTransfer } from "./take-transfer";
import { type Fetched, TransferReporter } from "./transfer";

/** The course's usual ports. A server on the first also takes transfers on the second. */
export const QUERY_PORT = 5300;
export const TRANSFER_PORT = 5200;

export interface FetchSettings {
  /** The secondary's own protocol. */
  readonly protocol: Protocol;
  readonly timeoutMs: number;
}

/** dnslab's servers speak both kinds of transfer, so one side's `dns` is enough. Someone else's program is taken at its word. */
export const usesAxfr = (own: Protocol, peer: Peer): boolean =>
  peer.protocol === "dns" || (own === "dns" && !peer.foreign);

/** One attempt at one primary. False where it failed, which has then been reported. */
export async function fetchZone(
  runtime: Runtime,
  { protocol, timeoutMs }: FetchSettings,
  wanted: {
    readonly origin: Name;
    readonly from: Address;
    readonly held: Zone | undefined;
    readonly key: TsigKey | undefined;
    readonly ignoresRefusal?: boolean;
  },
  install: (fetched: Fetched, report: TransferReporter) => void,
): Promise<boolean> {
  const { origin, from, held, key } = wanted;
  const primary = runtime.network.locate(from);
  // The course's dialogue cannot be signed.
  const standard = key !== undefined || usesAxfr(protocol, primary);
  const port = !standard && from.port === undefined && primary.port === QUERY_PORT ? TRANSFER_PORT : primary.port;
  const report = new TransferReporter(runtime, "SS", { address: primary.address, port }, origin);
  try {
    if (standard) install(await takeTransfer(runtime, { ...wanted, primary, timeoutMs, report }), report);
    else {
      const connection = await runtime.network.connect({ address: primary.address, port }, timeoutMs);
      install(
        await new Dialogue(connection, report, timeoutMs).take(origin, held?.serial).finally(connection.close),
        report,
      );
    }
    return true;
  } catch (error) {
    report.failed(error);
    return false;
  }
}
