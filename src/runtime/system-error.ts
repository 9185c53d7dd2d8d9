export const errorCode = (error: unknown): string | undefined =>
  (error as { readonly code?: string } | undefined)?.code;

export const systemError = (code: string): Error => Object.assign(new Error(code), { code });

const PLAIN_WORDS: Readonly<Record<string, string>> = {
  EACCES: "permission denied",
  EADDRINUSE: "the address is in use",
  EADDRNOTAVAIL: "this machine has no such address",
  ECONNREFUSED: "connection refused",
  EHOSTUNREACH: "no route to the host",
  EIO: "the disk reported an error",
  EISDIR: "it is a folder",
  EMFILE: "too many open files",
  ENETUNREACH: "no route to the network",
  ENOENT: "no such file",
  ENOSPC: "the disk is full",
  ENOTDIR: "a part of the path is not a folder",
  EROFS: "the disk is read-only",
  ETIMEDOUT: "timed out",
};

/** A system error in plain words. */
export function explain(error: unknown): string {
  return PLAIN_WORDS[errorCode(error) ?? ""] ?? (error instanceof Error ? error.message : String(error));
}
