// The one place that decides whether a message is a query that can be answered (RFC 8906 §3).
import { type Answer, answer, ExtendedError, errorAnswer } from "../dns/answer";
import { type Message, Opcode, type Question } from "../dns/message";
import { CLASS_ANY, CLASS_IN } from "../dns/record";
import { ANY, isMetaType, OPT, TSIG } from "../dns/types";
import { asksForTransfer } from "../transfer/axfr";

export type Admission =
  | { readonly kind: "ignore" }
  | { readonly kind: "reject"; readonly answer: Answer }
  | { readonly kind: "question" | "transfer" | "notify" | "update"; readonly question: Question };

const OPCODES: readonly number[] = Object.values(Opcode);
const reject = (reply: Answer): Admission => ({ kind: "reject", answer: reply });

/** `whole` is false for what could be salvaged of a message that cannot be decoded. */
export function admit(query: Message, whole: boolean): Admission {
  // Two servers that answered each other's responses would never stop.
  if (query.response) return { kind: "ignore" };
  if (!OPCODES.includes(query.opcode)) return reject(answer("not-implemented"));
  if (query.edns && query.edns.version !== 0) return reject(answer("bad-version"));
  const [question] = query.questions;
  if (!whole || !question || query.questions.length > 1 || question.type === OPT.code || question.type === TSIG.code)
    return reject(answer("malformed"));
  if (question.class !== CLASS_IN && question.class !== CLASS_ANY)
    return reject(errorAnswer("refused", ExtendedError.OTHER, "only the class IN is served"));
  if (query.opcode === Opcode.NOTIFY) return { kind: "notify", question };
  if (query.opcode === Opcode.UPDATE) return { kind: "update", question };
  if (asksForTransfer(question.type)) return { kind: "transfer", question };
  return isMetaType(question.type) && question.type !== ANY.code
    ? reject(answer("not-implemented"))
    : { kind: "question", question };
}
