// Block lists: how fast they load, and what they cost, beside dnsmasq.
import type { Bench } from "./harness";

export async function lists(_bench: Bench): Promise<void> {}
