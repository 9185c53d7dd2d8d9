// Settles a prediction by what the servers really did.

import { standardFlags } from "../../formats/messages/response-text";
import { responseOf } from "../../lab/client";
import type { SimulatedLab } from "../../lab/simulated";
import { requireServer } from "../../lab/topology/naming";
import { hopsOf, statusOf, valuesOf } from "../expectation";
import type { Effect } from "./workbench";

const yesOrNo = (holds: boolean): string => (holds ? "yes" : "no");

/** `log` has the step's log lines. */
export async function observe(
  what: string,
  { lab, api }: SimulatedLab,
  { outcome, said = "" }: Effect,
  log: readonly string[],
): Promise<string> {
  const [kind = "", subject = "", ...rest] = what.split(" ");
  if (kind === "said") return yesOrNo(said.includes([subject, ...rest].join(" ")));
  if (kind === "logged")
    return yesOrNo(log.some((line) => line.startsWith(`${subject} `) && line.includes(rest.join(" "))));
  if (kind === "state" || kind === "serial") {
    const { name } = requireServer(lab.members, subject);
    const server = (await api.status()).find((each) => each.name === name);
    if (kind === "serial") return String(server?.zones[0]?.serial);
    return String(server?.state === "up" ? (server.zones[0]?.state ?? "up") : server?.state);
  }
  if (!outcome) return "";
  const response = responseOf(outcome.asked);
  return String(
    {
      hops: hopsOf(outcome).length,
      hop: hopsOf(outcome)[Number(subject) - 1],
      status: statusOf(outcome),
      value: valuesOf(outcome).at(-1),
      count: response?.answers.length,
      ttl: response?.answers.at(-1)?.ttl,
      transport: outcome.asked.reply?.transport,
      flag: response && yesOrNo(standardFlags(response).includes(subject)),
    }[kind] ?? "none",
  );
}
