// The course's text PDU: `id,flags,code,values,authorities,extras;name,type;` and then the three lists.

import { type Bytes, excerpt, FormatError } from "../../dns/bytes";
import { type Message, message, NONE, question } from "../../dns/message";
import { Name } from "../../dns/name";
import { typeName } from "../../dns/types";
import { parseType } from "../problems";
import { asText, courseCode, courseFlags, escapePunctuation, formatList, parseList, rcodeOf } from "./pdu";

export function encodeText(pdu: Message): string {
  const { answers, authorities, additionals } = pdu;
  const [asked] = pdu.questions;
  let text = `${pdu.id},${courseFlags(pdu).join("+")},${courseCode(pdu)},${answers.length},${authorities.length},${additionals.length};`;
  text += asked ? `${escapePunctuation(String(asked.name))},${typeName(asked.type)};` : ",;";
  for (const list of [answers, authorities, additionals]) if (list.length > 0) text += `${formatList(list)};`;
  return text;
}

export function decodeTextPdu(bytes: Bytes): Message {
  if (bytes === "") throw new FormatError("the message is empty");
  const [header = "", asked = "", ...rest] = asText(bytes).split(";");
  const fields = header.split(",").map((field) => field.trim());
  if (fields.length !== 6)
    throw new FormatError(`"${excerpt(header)}" is not a header; it is id,flags,code,values,authorities,extras`);
  const flags = parseFlags(fields[1] ?? "");
  const lists = rest.filter((list) => list.trim() !== "");
  const list = (i: number): Message["answers"] => {
    const count = number(fields[3 + i], 255, "count");
    return count === 0 ? NONE : parseList(lists.shift() ?? "", count);
  };
  return message({
    id: number(fields[0], 0xffff, "message id"),
    response: !flags.includes("Q"),
    recursionDesired: flags.includes("R"),
    authoritative: flags.includes("A"),
    rcode: rcodeOf(number(fields[2], 255, "response code")),
    questions: parseQuestion(asked, flags.includes("Q")),
    answers: list(0),
    authorities: list(1),
    additionals: list(2),
  });
}

/** As much of a header as a message that cannot be decoded still shows. */
export function salvageText(bytes: Bytes): Message {
  const id = Number(/^\s*(\d{1,5})\s*[,;]/.exec(bytes)?.[1]);
  return message({ id: id <= 0xffff ? id : 0, response: /^\s*\d+\s*,[RA+\s]*,\s*\d+\s*,/i.test(bytes) });
}

function number(field: string | undefined, most: number, what: string): number {
  if (/^\d+$/.test(field ?? "") && Number(field) <= most) return Number(field);
  throw new FormatError(`the ${what} "${excerpt(field ?? "")}" is not a number from 0 to ${most}`);
}

function parseFlags(field: string): string {
  if (/^(?:[QRA](?:\s*\+\s*[QRA])*)?$/i.test(field)) return field.toUpperCase();
  throw new FormatError(`"${excerpt(field)}" are not flags; join Q, R and A with +`);
}

function parseQuestion(text: string, required: boolean): Message["questions"] {
  const [name = "", type = "", extra] = text.split(",").map((field) => field.trim());
  if (name === "" && type === "" && !required) return NONE;
  if (name === "" || type === "" || extra !== undefined)
    throw new FormatError(`"${excerpt(text)}" is not a question; it is name,type`);
  return [question(Name.parse(name), parseType(type))];
}
