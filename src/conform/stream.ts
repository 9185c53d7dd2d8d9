// A TCP connection with the program. Unlike `Connection`, it shows the part of a line or a message that has come,
// since that is what tells a student's mistake.

import { type Bytes, wordAt } from "../dns/bytes";
import { LIMITS } from "../dns/limits";
import type { TcpSocket } from "../runtime/sockets";
import type { Session } from "./session";

export class Stream {
  /** What has come, and has not been taken. */
  waiting: Bytes = "";
  isClosed = false;

  constructor(
    private readonly session: Session,
    private readonly socket: TcpSocket,
  ) {
    session.onClose(() => socket.destroy());
    void this.read();
  }

  write(bytes: Bytes): void {
    void this.socket.write(bytes);
  }

  close(): void {
    this.socket.close();
  }

  /** An RFC 1035 message, without its length. Nothing where none is whole in this time. */
  async message(ms: number): Promise<Bytes | undefined> {
    return (await this.take(ms, () => 2 + wordAt(this.waiting, 0)))?.slice(2);
  }

  async line(ms: number): Promise<Bytes | undefined> {
    return (await this.take(ms, () => this.waiting.indexOf("\n") + 1))?.trim();
  }

  private async take(ms: number, size: () => number): Promise<Bytes | undefined> {
    const isWhole = (): boolean => size() > 0 && size() <= this.waiting.length;
    await this.session.until(ms, () => isWhole() || this.isClosed || undefined);
    if (!isWhole()) return undefined;
    const taken = this.waiting.slice(0, size());
    this.waiting = this.waiting.slice(taken.length);
    return taken;
  }

  private async read(): Promise<void> {
    for (let total = 0; !this.isClosed; this.session.wake()) {
      const bytes = total < LIMITS.conformStreamBytes ? await this.socket.read() : undefined;
      if (bytes === undefined) this.isClosed = true;
      this.waiting += bytes ?? "";
      total += bytes?.length ?? 0;
    }
  }
}
