// Notices when files are saved.

import { type FSWatcher, watch } from "node:fs";
import { dirname, join } from "node:path";

/** Editors save in several steps. Whoever cares hears of it once they have been quiet for this long. */
const QUIET_MS = 150;

/** Each `Owner` has some files, by their full paths, and is told when one of them has been saved. */
export class FileWatcher<Owner> {
  private readonly files = new Map<Owner, ReadonlySet<string>>();
  private readonly watchers = new Map<string, FSWatcher>();
  private readonly timers = new Map<Owner, NodeJS.Timeout>();
  /** What has changed since an owner was told, while it has not yet said which files it has now. */
  private readonly meanwhile = new Map<Owner, Set<string>>();
  private isClosed = false;

  constructor(
    private readonly saved: (owner: Owner) => void,
    private readonly failed: (owner: Owner, folder: string) => void,
  ) {}

  /** Folders are watched, not files, since many editors save by putting a new file in the old one's place. */
  follow(owner: Owner, files: readonly string[]): void {
    const [old, changed] = [this.files.get(owner), this.meanwhile.get(owner)];
    this.files.set(owner, new Set(files));
    this.meanwhile.delete(owner);
    if (!this.isClosed && files.some((path) => changed?.has(path) && !old?.has(path))) this.tellSoon(owner);
    for (const folder of this.isClosed ? [] : new Set(files.map(dirname))) {
      if (this.watchers.has(folder)) continue;
      try {
        const watcher = watch(folder, (_, name) => name && this.changed(join(folder, name)));
        this.watchers.set(
          folder,
          watcher.on("error", () => this.watchers.delete(folder)),
        );
      } catch {
        this.failed(owner, folder);
      }
    }
  }

  close(): void {
    this.isClosed = true;
    for (const watcher of this.watchers.values()) watcher.close();
    for (const timer of this.timers.values()) clearTimeout(timer);
  }

  private changed(path: string): void {
    for (const changed of this.meanwhile.values()) changed.add(path);
    for (const [owner, files] of this.files) if (files.has(path)) this.tellSoon(owner);
  }

  private tellSoon(owner: Owner): void {
    const tell = (): void => {
      this.meanwhile.set(owner, this.meanwhile.get(owner) ?? new Set());
      this.saved(owner);
    };
    clearTimeout(this.timers.get(owner));
    this.timers.set(owner, setTimeout(tell, QUIET_MS));
  }
}
