import type { ServerStatus } from "../lab/members/managed-server";

/** What an error in a running server's files means for it. It follows the server's name. */
export function fileErrorText({ fileError, zones }: ServerStatus): string | undefined {
  const isUnloaded = zones.some(({ role, serial }) => role === "SP" && serial === null);
  return fileError && `${isUnloaded ? "could not load a zone" : "serves its old data"}: ${fileError}`;
}
