// POSIX paths, as text. Nothing here looks at a file.

/** Joins the parts, and takes out `.`, `..` and doubled slashes. */
export function join(...parts: readonly string[]): string {
  const whole = parts.filter(Boolean).join("/");
  const top = whole.startsWith("/") ? "/" : "";
  const kept: string[] = [];
  for (const part of whole.split("/")) {
    if (part === ".." && (top || (kept.length > 0 && kept.at(-1) !== ".."))) kept.pop();
    else if (part !== "" && part !== ".") kept.push(part);
  }
  return top + kept.join("/") || ".";
}

/** Where `path` leads from `folder`. */
export const resolve = (folder: string, path: string): string =>
  path.startsWith("/") ? join(path) : join(folder, path);

export const dirname = (path: string): string => join(path, "..");

export const basename = (path: string): string => path.split("/").findLast(Boolean) ?? "";

/** A file's name without its ending. */
export const stem = (path: string): string => basename(path).replace(/(?<=.)\.[^.]*$/, "");

/** The way from one full path to another. It is empty where they are the same. */
export function relative(from: string, to: string): string {
  const [start = [], end = []] = [from, to].map((path) => join(path).split("/").filter(Boolean));
  let shared = 0;
  while (shared < start.length && start[shared] === end[shared]) shared++;
  return [...start.slice(shared).fill(".."), ...end.slice(shared)].join("/");
}

/** Both are full paths. A folder is inside itself. */
export const isInside = (path: string, folder: string): boolean => !/^\.\.(\/|$)/.test(relative(folder, path));

/** The deepest folder that holds all of these full paths. */
export function commonFolder(paths: readonly string[]): string {
  let folder = dirname(paths[0] ?? "/");
  while (!paths.every((path) => isInside(path, folder))) folder = dirname(folder);
  return folder;
}

function sharedLength(a: readonly string[], b: readonly string[]): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

/** How many folders two paths share. Lying in the very same one counts a half more. */
export const nearness = (a: string, b: string): number =>
  sharedLength(a.split("/").slice(0, -1), b.split("/").slice(0, -1)) + (dirname(a) === dirname(b) ? 0.5 : 0);

/** How likely a file is the one that `from` names by a path of another machine: by their shared end, and by nearness. */
export function likeness(file: string, written: string, from: string): number {
  const [one = [], other = []] = [file, written].map((path) => path.toLowerCase().split("/").reverse());
  return sharedLength(one, other) + 1.5 * nearness(file, from);
}
