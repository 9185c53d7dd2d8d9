// Reloads a server when one of its zone files or lists is saved.

import { type FSWatcher, watch } from "node:fs";
import { dirname, join } from "node:path";
import type { Lab } from "../../lab/lab";
import type { ManagedServer } from "../../lab/members/managed-server";

/** Editors save in several steps. The reload waits until they have been quiet for this long. */
const QUIET_MS = 150;

export function watchZones(lab: Lab): () => void {
  const watchers = new Map<string, FSWatcher>();
  const timers = new Map<ManagedServer, NodeJS.Timeout>();

  const saved = (path: string): void => {
    for (const managed of lab.members.filter(({ files }) => files.includes(path))) {
      clearTimeout(timers.get(managed));
      // What is wrong with the file is in the server's log by then.
      timers.set(
        managed,
        setTimeout(() => lab.reload(managed.name).then(update, () => {}), QUIET_MS),
      );
    }
  };

  // Folders are watched, not files, since many editors save by putting a new file in the old one's place.
  const update = (): void => {
    for (const managed of lab.members) {
      for (const folder of new Set(managed.files.map(dirname))) {
        if (watchers.has(folder)) continue;
        try {
          watchers.set(
            folder,
            watch(folder, (_, name) => name && saved(join(folder, name))).on("error", () => watchers.delete(folder)),
          );
        } catch {
          managed.note(
            "not-watching",
            `${folder} cannot be watched; after saving a zone, run: dnslab reload ${managed.name}`,
          );
        }
      }
    }
  };

  update();
  const unfollow = lab.history.follow((events) => {
    if (events.some((event) => event.kind === "notice" && event.code === "db-file-read")) setImmediate(update);
  });
  return () => {
    unfollow();
    for (const watcher of watchers.values()) watcher.close();
    for (const timer of timers.values()) clearTimeout(timer);
  };
}
