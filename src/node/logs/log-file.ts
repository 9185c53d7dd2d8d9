// One log file behind winston. Its own File transport hides write errors and does not say when a line has reached
// the disk, and without both a full disk could neither be survived nor counted. So the transport is ours.

import { close, fstat, ftruncate, mkdir, open, readdir, rename, rm } from "node:fs";
import { dirname, join, parse } from "node:path";
import { promisify } from "node:util";
import { createLogger, type Logger } from "winston";
import Transport from "winston-transport";
import { LIMITS } from "../../dns/limits";
import { rotationOf } from "../../formats/logs/rotation";
import { PartialWrite, writeAll } from "./backlog";

const [opening, statusOf, closing] = [promisify(open), promisify(fstat), promisify(close)];

interface Batch {
  readonly lines: Buffer;
  readonly file: LogFile;
  readonly written: (outcome: Promise<void>) => void;
}

class BatchTransport extends Transport {
  override log({ file, lines, written }: Batch, next: () => void): void {
    written(file.append(lines));
    // Each file has one batch under way at most, so a stalled one need not hold up the others.
    next();
  }
}

let logger: Logger | undefined;

/** So many files stay open. In a large lab, the others take turns at a few more descriptors, and close after each batch. */
const MOST_KEPT_OPEN = 200;
const turns = Array.from({ length: 16 }, (): Promise<unknown> => Promise.resolve());
let files = 0;

export class LogFile {
  private descriptor: number | undefined;
  private size = 0;
  private readonly number = files++;
  private queued: Promise<unknown> | undefined;

  constructor(
    private readonly path: string,
    private readonly mostBytes: number = LIMITS.logFileBytes,
  ) {}

  /** Resolves when the lines are in the file. */
  write(lines: Buffer): Promise<void> {
    logger ??= createLogger({ format: { transform: (info) => info }, transports: [new BatchTransport()] });
    return new Promise((written) => logger?.log({ level: "info", message: "", lines, file: this, written }));
  }

  append(lines: Buffer): Promise<void> {
    if (this.number < MOST_KEPT_OPEN) return this.appendNow(lines);
    const turn = this.number % turns.length;
    const done = Promise.resolve(turns[turn]).then(() => this.appendNow(lines).finally(() => this.release()));
    this.queued = done.catch(() => {});
    turns[turn] = this.queued;
    return done;
  }

  private async appendNow(lines: Buffer): Promise<void> {
    let descriptor = this.descriptor ?? (await this.open());
    if (this.size > 0 && this.size + lines.length > this.mostBytes) descriptor = await this.rotate();
    try {
      await writeAll(descriptor, lines);
    } catch (error) {
      if (error instanceof PartialWrite) await this.takeBack(descriptor, error.excess);
      throw error;
    }
    this.size += lines.length;
  }

  /** Removes half a line, which the next one would join. Shrinking a file needs no room. */
  private async takeBack(descriptor: number, bytes: number): Promise<void> {
    const stats = await statusOf(descriptor);
    if (!stats.isFile()) return;
    this.size = stats.size - bytes;
    await promisify(ftruncate)(descriptor, this.size);
  }

  async close(): Promise<void> {
    await (this.queued ?? this.release());
  }

  private async release(): Promise<void> {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) await closing(descriptor);
  }

  private async open(): Promise<number> {
    this.descriptor = await opening(this.path, "a").catch(async () => {
      await promisify(mkdir)(dirname(this.path), { recursive: true });
      return opening(this.path, "a");
    });
    const stats = await statusOf(this.descriptor);
    // A device or a pipe is never rotated.
    this.size = stats.isFile() ? stats.size : Number.NEGATIVE_INFINITY;
    return this.descriptor;
  }

  private async rotate(): Promise<number> {
    await this.release();
    const { dir, name, ext, base } = parse(this.path);
    const numbered = (number: number): string => join(dir, `${name}.${number}${ext}`);
    const earlier = (await promisify(readdir)(dir))
      .map(rotationOf)
      .filter((file) => file.base === base && Number.isFinite(file.number));
    const next = Math.max(0, ...earlier.map((file) => file.number)) + 1;
    // Someone may have removed the file while it was open; a new one is all that is needed then.
    await promisify(rename)(this.path, numbered(next)).catch(() => {});
    await promisify(rm)(numbered(next - LIMITS.logFilesKept), { force: true });
    return this.open();
  }
}
