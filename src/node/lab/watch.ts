// Reloads a server when one of its zone files or lists is saved, or a part of its named.conf.

import type { Lab } from "../../lab/lab";
import type { ManagedServer } from "../../lab/members/managed-server";
import { FileWatcher } from "../watch-files";

export function watchZones(lab: Lab): () => void {
  const followed = new Map<ManagedServer, readonly string[]>();
  const watcher = new FileWatcher<ManagedServer>(
    // What is wrong with the file is in the server's log by then.
    (managed) =>
      void (managed.hasBrokenFiles ? lab.startServer(managed.name) : lab.reload(managed.name)).then(update, update),
    (managed, folder) =>
      managed.note(
        "not-watching",
        `${folder} cannot be watched; after saving a zone, run: dnslab reload ${managed.name}`,
      ),
  );
  function update(): void {
    for (const managed of lab.members) {
      const files = managed.files.filter((path) => !lab.topology.generated?.[path]);
      if (followed.get(managed) !== managed.files) watcher.follow(managed, files);
      followed.set(managed, managed.files);
    }
  }

  update();
  const unfollow = lab.history.follow((events) => {
    // The supervisor hears of a server's new files a moment after its events.
    if (events.some((event) => event.kind === "notice" && event.code === "conf-file-read"))
      setTimeout(update, 50).unref();
  });
  return () => {
    unfollow();
    watcher.close();
  };
}
