import { parsePort } from "../dns/address";
import { excerpt, FormatError } from "../dns/bytes";
import { parseDuration } from "../dns/duration";
import { Words } from "../dns/fields/common";
import { Name } from "../dns/name";
import { CLASS_ANY, CLASS_IN, CLASS_NONE, makeRecord, type ResourceRecord } from "../dns/record";
import { ANY, isMetaType, isSoaPart, parseData, typeCode } from "../dns/types";
import { parseKey, type TsigKey } from "./configs/tsig-key";
import { didYouMean, type Place, type Problems, parseType } from "./problems";
import { masterEntries } from "./zones/master-lines";

/** What holds from the line that sets it to the end of the script. */
export interface UpdateSettings {
  /** An address, or the name of a lab's server. */
  readonly server?: string | undefined;
  readonly port?: number | undefined;
  readonly zone?: Name | undefined;
  readonly key?: TsigKey | undefined;
}

export interface WrittenUpdate extends UpdateSettings {
  readonly prerequisites: readonly ResourceRecord[];
  readonly changes: readonly ResourceRecord[];
}

export type UpdateCommand =
  | { readonly kind: "send" | "show"; readonly update: WrittenUpdate }
  | { readonly kind: "answer" }
  | { readonly kind: "help" };

const CONDITIONS = ["nxdomain", "yxdomain", "nxrrset", "yxrrset"];
const CHANGES = ["add", "del", "delete"];
const SETTINGS = ["server", "zone", "key", "ttl", "class"];
/** They are nsupdate's, and change nothing here. */
const IGNORED = ["debug", "check-names", "checknames", "check-svcb", "version"];
const UNSUPPORTED = ["local", "gsstsig", "oldgsstsig", "realm", "lease"];
const ACTIONS = ["send", "show", "answer", "help", "quit", "exit"];
export const STATEMENTS = [...CHANGES, "update", "prereq", ...CONDITIONS, ...SETTINGS, ...ACTIONS];

export const STATEMENT_HELP = [
  "Statements:",
  "  add NAME TTL TYPE VALUE        delete NAME [TYPE [VALUE]]",
  "  prereq nxdomain NAME           prereq nxrrset NAME TYPE",
  "  prereq yxdomain NAME           prereq yxrrset NAME TYPE [VALUE]",
  "  server ADDRESS [PORT]          zone NAME          ttl SECONDS",
  "  key hmac-sha256:NAME SECRET    show   send   answer   quit",
];

/** It is given one line at a time, so that a person at a terminal hears of a mistake at once. */
export class UpdateScript {
  isOver = false;
  /** The first line of an update that has not been sent. */
  unsent: Place | undefined;
  private settings: UpdateSettings = {};
  private ttl: number | undefined;
  private prerequisites: ResourceRecord[] = [];
  private changes: ResourceRecord[] = [];

  read(line: string, place: Place, problems: Problems): UpdateCommand | undefined {
    const [entry] = masterEntries(line);
    return problems.guard(place, () => {
      if (entry?.words instanceof FormatError) throw entry.words;
      // A blank line sends too, but a comment does not.
      if (!entry && line.trim() !== "") return undefined;
      const command = this.statement(new Words(entry?.words ?? ["send"], Name.parse));
      if (this.prerequisites.length + this.changes.length > 0) this.unsent ??= place;
      return command;
    });
  }

  private statement(words: Words): UpdateCommand | undefined {
    const first = words.next("a statement").toLowerCase();
    const allowed = first === "update" ? CHANGES : first === "prereq" ? CONDITIONS : undefined;
    const verb = allowed ? words.next(`${allowed.join(" or ")} after ${first}`).toLowerCase() : first;
    if (UNSUPPORTED.includes(verb)) throw new FormatError(`nsupdate has ${verb}, but dnslab does not; remove the line`);
    if (!(allowed ?? [...STATEMENTS, ...IGNORED]).includes(verb))
      throw new FormatError(`unknown statement ${excerpt(verb)}; ${didYouMean(verb, allowed ?? STATEMENTS)}`);
    if (CHANGES.includes(verb)) this.changes.push(this.change(verb, words));
    else if (CONDITIONS.includes(verb)) this.prerequisites.push(prerequisite(verb, words));
    else if (SETTINGS.includes(verb)) this.set(verb, words);
    else if (verb === "quit" || verb === "exit") this.isOver = true;
    else if (verb === "answer" || verb === "help") return { kind: verb };
    else if (verb === "show") return { kind: "show", update: this.written() };
    else if (verb === "send" && this.unsent) {
      const update = this.written();
      [this.prerequisites, this.changes, this.unsent] = [[], [], undefined];
      return { kind: "send", update };
    }
    return undefined;
  }

  private written(): WrittenUpdate {
    return { ...this.settings, prerequisites: [...this.prerequisites], changes: [...this.changes] };
  }

  private set(verb: string, words: Words): void {
    const value = words.next(`the value of ${verb}`);
    const second = verb === "server" || verb === "key" ? words.rest().join(" ") : "";
    requireEnd(words);
    if (verb === "server")
      this.settings = { ...this.settings, server: value, port: second ? parsePort(second) : undefined };
    else if (verb === "zone") this.settings = { ...this.settings, zone: Name.parse(value) };
    else if (verb === "key") this.settings = { ...this.settings, key: parseKey(value, second.replace(/["\s]/g, "")) };
    else if (verb === "ttl") this.ttl = /^none$/i.test(value) ? undefined : parseDuration(value);
    else if (!isClass(value)) throw new FormatError(`the class ${excerpt(value)} is not served; only IN is`);
  }

  /** RFC 2136 §2.5: the class says whether a record is added, or one record or a whole set is deleted. */
  private change(verb: string, words: Words): ResourceRecord {
    const name = Name.parse(words.next(`the name after ${verb}`));
    const ttl = /^\d/.test(words.peek() ?? "") ? parseDuration(words.next("the TTL")) : this.ttl;
    const type = typeAfterClass(words, verb === "add");
    if (verb !== "add")
      return words.peek() === undefined
        ? makeRecord(name, type, 0, "", CLASS_ANY)
        : makeRecord(name, type, 0, parseData(type, words), CLASS_NONE);
    const data = parseData(type, words);
    if (ttl === undefined)
      throw new FormatError(`the record has no TTL; write one after the name, as in: add ${name} 300 ...`);
    return makeRecord(name, type, ttl, data);
  }
}

/** RFC 2136 §2.4 */
function prerequisite(verb: string, words: Words): ResourceRecord {
  const name = Name.parse(words.next(`the name after ${verb}`));
  const type = verb.endsWith("domain") ? ANY.code : typeAfterClass(words, true);
  if (verb === "yxrrset" && words.peek() !== undefined)
    return makeRecord(name, type, 0, parseData(type, words), CLASS_IN);
  requireEnd(words);
  return makeRecord(name, type, 0, "", verb.startsWith("yx") ? CLASS_ANY : CLASS_NONE);
}

const isClass = (word = ""): boolean => /^(IN|CLASS1)$/i.test(word);

function typeAfterClass(words: Words, isNeeded: boolean): number {
  if (isClass(words.peek())) words.next("the class");
  if (!isNeeded && words.peek() === undefined) return ANY.code;
  const word = words.next("the type");
  if (/^\d/.test(word) && typeCode(words.peek() ?? "") !== undefined)
    throw new FormatError("the TTL comes right after the name, and before the class");
  const type = parseType(word);
  if (isMetaType(type) && type !== ANY.code) throw new FormatError(`a zone has no records of the type ${word}`);
  if (isSoaPart(type)) throw new FormatError(`an update has no type ${word}; give the whole SOA record`);
  return type;
}

function requireEnd(words: Words): void {
  const extra = words.peek();
  if (extra !== undefined) throw new FormatError(`"${excerpt(extra)}" is one word too many; remove it`);
}

/** A shell needs quotes around a line that has a `;`, so they may be typed where there is no shell too. */
function unquoted(line: string): string {
  const [, quote, inside = line] = /^(["'])(.*)\1$/s.exec(line.trim()) ?? [];
  return quote === '"' ? inside.replace(/\\(["\\])/g, "$1") : inside;
}

/** A script that was typed on one line, with `;` between its statements. It needs no `send` at its end. */
export const scriptOfLine = (line: string): string =>
  `${unquoted(line)
    .replace(/"(?:\\.|[^"\\])*"|\\.|;/g, (found) => (found === ";" ? "\n" : found))
    .replace(/\n\s*(?=\n)/g, "")}\nsend\n`;
