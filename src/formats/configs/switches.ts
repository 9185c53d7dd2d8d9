// The switches of an OP line: `all OP minimise=on rate=20`.

import { excerpt } from "../../dns/bytes";
import { CodedError, suggest } from "../problems";

/** Each switch's values. The first is the default. */
const CHOICES = {
  minimise: ["off", "on"],
  cookies: ["off", "on"],
  case: ["plain", "random"],
  rebinding: ["allow", "block"],
  upstream: ["plain", "tls", "https"],
  denial: ["zone", "nsec3"],
  tls: ["off", "on"],
  ports: ["random", "fixed"],
  ids: ["random", "sequential"],
  bailiwick: ["on", "off"],
  validation: ["on", "off"],
  transfers: ["listed", "any"],
} as const;

/** These take a defence away, to show why it exists. */
const WEAKENING: readonly string[] = ["ports", "ids", "bailiwick", "validation", "transfers"];
const MOST_RATE = 1_000_000;

export type Switches = { readonly [Key in keyof typeof CHOICES]: (typeof CHOICES)[Key][number] } & {
  /** Like responses a second to one network, or 0 for no limit. */
  readonly rate: number;
  /** The name in an upstream's certificate, where that does not have its address. */
  readonly "upstream-name": string;
};

export const USUAL_SWITCHES = {
  ...Object.fromEntries(Object.entries(CHOICES).map(([name, [usual]]) => [name, usual])),
  rate: 0,
  "upstream-name": "",
} as Switches;

export const SWITCH_FORMS = [
  ...Object.entries(CHOICES).map(([name, values]) => `${name}=${values.join("|")}`),
  "rate=N",
  "upstream-name=NAME",
];

export function parseSwitches(words: readonly string[]): Partial<Switches> {
  const pairs = words
    .join(" ")
    .replace(/\s*=\s*/g, "=")
    .toLowerCase()
    .split(" ");
  return Object.assign({}, ...pairs.map(parseSwitch));
}

function parseSwitch(pair: string): Partial<Switches> {
  const [written = "", value = ""] = pair.split(/=(.*)/s);
  const name = written === "minimize" ? "minimise" : written;
  if (name === "rate" && value === "off") return { rate: 0 };
  if (name === "rate" && /^\d+$/.test(value) && Number(value) <= MOST_RATE) return { rate: Number(value) };
  if (name === "upstream-name" && /^[\w.-]*$/.test(value) && pair.includes("="))
    return { [name]: value.replace(/\.$/, "") };
  if (Object.entries(CHOICES).some(([known, values]) => known === name && values.some((each) => each === value)))
    return { [name]: value };
  const meant = suggest(name, Object.keys(USUAL_SWITCHES));
  const form = SWITCH_FORMS.find((each) => each.startsWith(`${meant}=`));
  throw new CodedError(
    "bad-switch",
    `cannot read the switch "${excerpt(pair)}"; ${form ? `write it like ${form}` : `use ${Object.keys(USUAL_SWITCHES).join(", ")}`}`,
  );
}

/** Those that are not at their default, as `name=value`. */
export const formatSwitches = (switches: Partial<Switches>): string[] =>
  Object.entries(switches).flatMap(([name, value]) =>
    value === USUAL_SWITCHES[name as keyof Switches] ? [] : [`${name}=${value}`],
  );

export const weakenings = (switches: Partial<Switches>): string[] =>
  formatSwitches(switches).filter((pair) => WEAKENING.includes(pair.replace(/=.*/, "")));
