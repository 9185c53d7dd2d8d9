import type { Endpoint } from "../dns/address";
import { type Bytes, fromUtf8, toUtf8, u16, wordAt } from "../dns/bytes";
import { LIMITS } from "../dns/limits";
import type { Clock } from "./clock";
import { NetworkError, type TcpSocket } from "./sockets";

export class TimeoutError extends NetworkError {}

/**
 * A TCP connection as lines, or as RFC 1035 messages that follow their two-byte length (§4.2.2).
 * A timeout covers a whole line or message, so a peer cannot hold the connection by dripping bytes.
 */
export class Connection {
  private buffered: Bytes = "";

  constructor(
    private readonly socket: TcpSocket,
    readonly peer: Endpoint,
    private readonly clock: Clock,
    readonly close: () => void = () => socket.close(),
  ) {}

  get localPort(): number {
    return this.socket.localPort;
  }

  /** The bytes that are waiting, without taking them, once they are `enough` or the peer has closed. */
  async peek(enough: (waiting: Bytes) => boolean, timeoutMs: number): Promise<Bytes> {
    await this.fill(() => enough(this.buffered), timeoutMs);
    return this.buffered;
  }

  async readLine(timeoutMs: number): Promise<string> {
    const whole = await this.fill(
      () => this.buffered.includes("\n") || this.buffered.length > LIMITS.lineLength,
      timeoutMs,
    );
    if (!whole && this.buffered === "") throw new NetworkError("the connection was closed early");
    const end = whole ? this.buffered.indexOf("\n") : this.buffered.length;
    if (end < 0 || end > LIMITS.lineLength) throw new NetworkError(`a line has more than ${LIMITS.lineLength} bytes`);
    return fromUtf8(this.take(end + 1)).replace(/\r?\n?$/, "");
  }

  /** Nothing where the peer has closed between two messages. While `isBusy`, the peer is waiting for this side, and is not idle. */
  async readMessage(timeoutMs: number, isBusy?: () => boolean): Promise<Bytes | undefined> {
    const size = (): number => 2 + wordAt(this.buffered, 0);
    if (await this.fill(() => this.buffered.length >= size(), timeoutMs, isBusy)) return this.take(size()).slice(2);
    if (this.buffered !== "") throw new NetworkError("the connection was closed in the middle of a message");
    return undefined;
  }

  writeLine(line: string): Promise<void> {
    return this.write(toUtf8(`${line}\n`));
  }

  writeMessage(message: Bytes, timeoutMs?: number): Promise<void> {
    return this.write(u16(message.length) + message, timeoutMs);
  }

  private write(bytes: Bytes, timeoutMs: number = LIMITS.tcpIdleMs): Promise<void> {
    return this.within(timeoutMs, this.socket.write(bytes));
  }

  private take(count: number): Bytes {
    const taken = this.buffered.slice(0, count);
    this.buffered = this.buffered.slice(count);
    return taken;
  }

  /** Reads until `enough`. False where the peer closed first. */
  private async fill(enough: () => boolean, timeoutMs: number, isBusy?: () => boolean): Promise<boolean> {
    if (enough()) return true;
    const reading = async (): Promise<boolean> => {
      while (!enough()) {
        const bytes = await this.socket.read();
        if (!bytes) return false;
        this.buffered += bytes;
      }
      return true;
    };
    return this.within(timeoutMs, reading(), isBusy);
  }

  private within<T>(timeoutMs: number, work: Promise<T>, isBusy?: () => boolean): Promise<T> {
    return new Promise((resolve, reject) => {
      const expire = (): void => {
        if (isBusy?.()) cancel = this.clock.after(timeoutMs, expire);
        else {
          reject(new TimeoutError(`the peer was silent for ${Math.round(timeoutMs)} ms`));
          this.socket.destroy();
        }
      };
      let cancel = this.clock.after(timeoutMs, expire);
      work.then(resolve, reject).finally(() => cancel());
    });
  }
}
