// Calls between dnslab's own processes: a supervisor to its servers, and a command to a supervisor.
import { type Problem, reasonOf, UserError } from "../formats/problems";

/** An interface as it looks from another process. Arguments and results are plain JSON. */
export type Remote<T> = {
  readonly [K in keyof T]: T[K] extends (...args: infer A) => infer R ? (...args: A) => Promise<Awaited<R>> : never;
};

/** An interface in this process, made to look like one in another. Each call's result passes through `around`. */
export function withEachCall<T extends object>(
  api: T,
  around = (result: Promise<unknown>): Promise<unknown> => result,
): Remote<T> {
  const calls = Object.entries(api).map(([name, method]) => [
    name,
    async (...args: unknown[]) => around(Promise.resolve(method(...args))),
  ]);
  return Object.fromEntries(calls) as Remote<T>;
}

export type Envelope<Notification> =
  | { readonly id: number; readonly method: string; readonly args: readonly unknown[] }
  | { readonly id: number; readonly result: unknown }
  | { readonly id: number; readonly error: string; readonly problems: readonly Problem[] }
  /** Sent unasked, such as events. */
  | { readonly notification: Notification };

export class Rpc<Notification> {
  onNotification: (notification: Notification) => void = () => {};
  private readonly waiting = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  private calls = 0;
  private ended: Error | undefined;

  /** The other side may call the functions that `api` has as its own properties. */
  constructor(
    private readonly send: (envelope: Envelope<Notification>) => void,
    private readonly api: object = {},
  ) {}

  remote<T>(): Remote<T> {
    // `then` is left out, or awaiting the proxy would call it.
    const get = (_: object, method: string): unknown =>
      method === "then" ? undefined : (...args: unknown[]) => this.call(method, args);
    return new Proxy({}, { get }) as Remote<T>;
  }

  notify(notification: Notification): void {
    this.send({ notification });
  }

  receive(envelope: Envelope<Notification>): void {
    if ("notification" in envelope) this.onNotification(envelope.notification);
    else if ("method" in envelope) void this.serve(envelope.id, envelope.method, envelope.args);
    else {
      const caller = this.waiting.get(envelope.id);
      this.waiting.delete(envelope.id);
      if ("error" in envelope) caller?.reject(new UserError(envelope.error, envelope.problems));
      else caller?.resolve(envelope.result);
    }
  }

  /** The other side is gone: every call, waiting or still to come, fails with this reason. */
  end(reason: string): void {
    this.ended ??= new UserError(reason);
    for (const caller of this.waiting.values()) caller.reject(this.ended);
    this.waiting.clear();
  }

  private call(method: string, args: readonly unknown[]): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.ended) throw this.ended;
      this.waiting.set(++this.calls, { resolve, reject });
      this.send({ id: this.calls, method, args });
    });
  }

  private async serve(id: number, method: string, args: readonly unknown[]): Promise<void> {
    try {
      const target: unknown = Object.hasOwn(this.api, method) ? Reflect.get(this.api, method) : undefined;
      if (typeof target !== "function")
        throw new Error(`the running lab does not know "${method}"; start it again with this dnslab`);
      // JSON turns an argument that was left out into null.
      this.send({ id, result: await target(...args.map((arg) => arg ?? undefined)) });
    } catch (error) {
      this.send({ id, error: reasonOf(error), problems: error instanceof UserError ? error.problems : [] });
    }
  }
}
