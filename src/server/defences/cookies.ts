// A server's side of DNS cookies (RFC 7873). A client that returns the server's cookie has shown that its address is its own.

import type { Endpoint } from "../../dns/address";
import { type Bytes, u32 } from "../../dns/bytes";
import { EDNS_COOKIE, type Edns, type Message } from "../../dns/message";
import { ByteReader } from "../../dns/reader";
import { CLIENT_COOKIE_BYTES, cookieOf } from "../../runtime/hardening";
import { randomBytes } from "../../runtime/random";
import type { Runtime } from "../../runtime/runtime";

/** A cookie is made anew in each response, and taken for an hour (RFC 9018 §4.3). */
const [LIFETIME, SKEW] = [3600, 300];

export interface CookieCheck {
  /** The option for the response: the client's cookie, and a fresh one of the server's. */
  readonly option: Edns["options"][number];
  readonly isProven: boolean;
}

export class ServerCookies {
  private readonly secret: Bytes;

  constructor(private readonly runtime: Runtime) {
    this.secret = randomBytes(runtime.random, 16);
  }

  /** Nothing for a query without a cookie. */
  check(query: Message, client: Endpoint): CookieCheck | "malformed" | undefined {
    const data = cookieOf(query);
    if (data === undefined) return undefined;
    if (data.length !== CLIENT_COOKIE_BYTES && (data.length < 16 || data.length > 40)) return "malformed";
    const own = data.slice(0, CLIENT_COOKIE_BYTES);
    const now = Math.floor(this.runtime.clock.source.now() / 1000);
    const made = data.length === 24 ? new ByteReader(data.slice(12)).u32() : 0;
    const isProven = now - made <= LIFETIME && made - now <= SKEW && data === this.cookie(own, made, client);
    return { option: { code: EDNS_COOKIE, data: this.cookie(own, now, client) }, isProven };
  }

  /** The layout of RFC 9018 §4: a version, a time and a hash. No other server shares the secret, so any strong hash will do. */
  private cookie(own: Bytes, time: number, { address }: Endpoint): Bytes {
    const head = `${own}\x01\0\0\0${u32(time)}`;
    return head + this.runtime.crypto.hmac("sha256", this.secret, head + address).slice(0, 8);
  }
}
