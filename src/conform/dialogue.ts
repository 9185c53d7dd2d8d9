// The course's transfer dialogue with the program, from either side, kept line by line for showing.

import { excerpt } from "../dns/bytes";
import { inSeconds, type Session } from "./session";
import { fail } from "./stage";
import type { Stream } from "./stream";

const MOST_SHOWN = 10;
/** Long enough for a line that was sent without waiting. */
const PAUSE_MS = 100;

export class Dialogue {
  private readonly lines: string[] = [];

  constructor(
    private readonly session: Session,
    private readonly stream: Stream,
  ) {}

  say(line: string): void {
    this.lines.push(`  tester:  ${excerpt(line)}`);
    this.stream.write(`${line}\n`);
  }

  /** The program's next line, which must be `what`. */
  async expect(what: string, isRight: (line: string) => boolean): Promise<string> {
    const { session, stream } = this;
    const line = await stream.line(session.timeoutMs);
    if (line === undefined) {
      if (stream.waiting !== "")
        this.fail(`"${excerpt(stream.waiting)}" came with no line end; expected ${what}, and then \\n`);
      this.fail(
        `${stream.isClosed ? "the program closed the connection" : `nothing came for ${inSeconds(session.timeoutMs)}`}; expected ${what}`,
      );
    }
    this.lines.push(`  program: ${excerpt(line)}`);
    return isRight(line) ? line : this.fail(`the program said "${excerpt(line)}"; expected ${what}`);
  }

  async expectPause(rule: string): Promise<void> {
    const early = await this.session.until(PAUSE_MS, () => this.stream.waiting || undefined);
    if (early !== undefined) this.fail(`the program went on with "${excerpt(early.split("\n")[0] ?? "")}"; ${rule}`);
  }

  async expectEnd(): Promise<void> {
    await this.expectPause("the dialogue is over, and both sides close");
    this.close();
  }

  close(): void {
    this.stream.close();
  }

  private fail(message: string): never {
    this.close();
    const cut = this.lines.length > MOST_SHOWN ? ["  ..."] : [];
    fail(`in the transfer dialogue, ${message}`, {
      details: ["The dialogue so far:", ...cut, ...this.lines.slice(-MOST_SHOWN)],
    });
  }
}
