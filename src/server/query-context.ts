import type { Endpoint } from "../dns/address";
import type { Message, Protocol, Question } from "../dns/message";
import type { Client } from "../formats/configs/access";
import type { Task } from "../runtime/events";
import type { SignedRequest } from "../transfer/tsig";
import type { View } from "./view";

/** One request on its way through the server. */
export interface QueryContext {
  readonly query: Message;
  readonly question: Question;
  readonly peer: Endpoint;
  /** The peer as the config's rules see it. */
  readonly client: Client;
  /** Set where it has a good TSIG. */
  readonly signed: SignedRequest | undefined;
  readonly view: View;
  readonly protocol: Protocol;
  readonly task: Task;
}
