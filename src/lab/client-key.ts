// A client's TSIG key. A request is plain data, so it carries the key as the text of a key file.

import { parseKey, readTsigKeys, type TsigKey, writeTsigKey } from "../formats/configs/tsig-key";
import { Problems, UserError } from "../formats/problems";
import { type Files, readText } from "../runtime/files";

function firstKey(text: string, path: string): TsigKey {
  const problems = new Problems();
  const [key] = readTsigKeys(text, path, problems);
  if (!key) throw new UserError("the key cannot be used", problems.list);
  return key;
}

export const keyOf = ({ key }: { readonly key?: string | undefined }): TsigKey | undefined =>
  key === undefined ? undefined : firstKey(key, "key");

export function keyFromFile(files: Files, path: string): string {
  const problems = new Problems();
  const file = readText(files, path, problems);
  if (!file) throw new UserError("the key cannot be used", problems.list);
  return writeTsigKey(firstKey(file.text, file.path));
}

/** `[hmac-sha256:]name:secret`, as dig and nsupdate take it after `-y`. */
export function keyFromWord(word: string): string {
  const end = word.lastIndexOf(":");
  if (end < 1) throw new UserError("write the key like: -y hmac-sha256:NAME:SECRET");
  return writeTsigKey(parseKey(word.slice(0, end), word.slice(end + 1)));
}
