// Keeps the program running between stages, and says what became of it when it does not answer.

import { formatAddress } from "../dns/address";
import { Rcode } from "../dns/message";
import { CODECS } from "../formats/messages/codec";
import { makeQuery, openSocket, queryLines } from "./client";
import type { Program } from "./host";
import { inSeconds } from "./session";
import { type Fixture, fail, Verdict } from "./stage";

/** A program has this many timeouts to come up, since it may be compiled first. */
const TIMEOUTS_TO_START = 5;
/** Real servers refuse for a moment, between opening their socket and loading their zones. */
const LOADING_MS = 1500;
/** The news of a crash comes a little after the silence or the closed connection that it causes. */
const LAST_WORDS_MS = 100;

export class Supervision {
  private program: Program | undefined;

  constructor(private readonly fixture: Fixture) {}

  /** Starts the program unless it runs. It fails where no reply ever comes. */
  async ensureRunning(): Promise<void> {
    const { session, values } = this.fixture;
    if (this.program && session.ending === undefined) return;
    await this.stop();
    session.ending = undefined;
    const program = session.host.start({
      ...values,
      ip: session.host.listen.address,
      port: String(session.host.listen.port),
    });
    this.program = program;
    void program.ended.then((how) => {
      if (this.program !== program) return;
      session.ending = how;
      session.wake();
    });
    const limit = TIMEOUTS_TO_START * session.timeoutMs;
    if (await this.answers(limit, LOADING_MS)) return this.fixture.started?.();
    try {
      this.fixture.expectWellFormedQueries?.();
    } catch (error) {
      if (!(error instanceof Verdict)) throw error;
      const details = [...(error.evidence.details ?? []), ...this.output()];
      fail(`the program ${session.ending ?? "never replies"}; before that, ${error.message}`, {
        ...error.evidence,
        details,
      });
    }
    const details = [...(session.ending ? [] : queryLines(this.probe())), ...this.output()];
    fail(session.ending ? whyEnded(session.ending) : this.whySilent(program, limit), { details });
  }

  /** Adds what became of the program to a failure. One that hangs is ended, so that the next stage starts afresh. */
  async explain(failure: Verdict): Promise<Verdict> {
    const { session } = this.fixture;
    await session.sleep(LAST_WORDS_MS);
    const hangs = failure.evidence.isSilence && !(await this.answers(session.timeoutMs, 0));
    let { message } = failure;
    if (session.ending !== undefined) message = `the program ${session.ending}; ${message}`;
    else if (hangs)
      message += "; the program still runs but has stopped answering, so it hangs or has lost the thread that listens";
    const details = [...(failure.evidence.details ?? []), ...this.output()];
    if (hangs) await this.stop();
    return new Verdict("fail", message, { ...failure.evidence, details });
  }

  async stop(): Promise<void> {
    const { program } = this;
    this.program = undefined;
    await program?.stop();
  }

  private probe(): ReturnType<typeof makeQuery> {
    const { session, sample } = this.fixture;
    return makeQuery(session, sample, { id: 0x1234, recursionDesired: session.isDns });
  }

  private async answers(limitMs: number, loadingMs: number): Promise<boolean> {
    const { session } = this.fixture;
    const [socket, { sent }, began] = [await openSocket(session), this.probe(), session.clock.now()];
    let firstReply: number | undefined;
    const deadline = (): number => (firstReply === undefined ? began + limitMs : firstReply + loadingMs);
    for (
      let pause = 20;
      session.ending === undefined && session.clock.now() < deadline();
      pause = Math.min(250, pause * 1.5)
    ) {
      socket.clear();
      socket.send(sent);
      const reply = await socket.reply(pause);
      if (!reply) continue;
      firstReply ??= session.clock.now();
      const { rcode } = CODECS[session.protocol].salvage(reply.bytes);
      if (rcode !== Rcode.SERVFAIL && rcode !== Rcode.REFUSED) break;
      await session.sleep(pause);
    }
    return firstReply !== undefined;
  }

  private whySilent(program: Program, limitMs: number): string {
    const { listen } = this.fixture.session.host;
    const [where, sockets] = [formatAddress(listen), program.sockets()];
    const silence = `no reply came from ${where} within ${inSeconds(limitMs)} of the program's start`;
    const mend = "pass it {ip} and {port}, or give --port if its port is fixed";
    if (!sockets) return `${silence}; check that it listens there for UDP (${mend})`;
    if ([where, `0.0.0.0:${listen.port}`, `[::]:${listen.port}`].some((socket) => sockets.includes(`UDP ${socket}`)))
      return `${silence}; it listens there, so it hangs, cannot read the query, or sends its reply to another address than the query came from`;
    if (sockets.length > 0)
      return `${silence}; it listens elsewhere, on ${sockets.slice(0, 4).join(" and ")}, and should on UDP ${where}; ${mend}`;
    return `${silence}; it runs, but has opened no socket; if it is only slow to start, raise --timeout`;
  }

  private output(): string[] {
    const lines = this.program?.output() ?? [];
    return lines.length === 0 ? [] : ["The program's last output:", ...lines.map((line) => `  | ${line}`)];
  }
}

function whyEnded(ending: string): string {
  const hints: Readonly<Record<string, string>> = {
    "exited with code 0": "; it must stay in the foreground, and go on serving",
    "exited with code 126": "; the shell may not run that file, so try chmod +x",
    "exited with code 127": "; the shell did not find the command",
  };
  return `the program ${ending} before it sent any reply${hints[ending] ?? ""}`;
}
