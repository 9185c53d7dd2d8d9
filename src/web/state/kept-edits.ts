// The edits to a lab that runs in the page, kept in the browser's storage.

import { zipSync } from "fflate";
import { arrayOf, toUtf8 } from "../../dns/bytes";
import { seededRandom } from "../../runtime/random";
import type { LabContents } from "../../views/page/contents";

export class KeptEdits {
  private readonly key: string;
  /** Each changed file's text. */
  private texts: Record<string, string>;

  constructor(
    readonly name: string,
    private readonly original: LabContents,
  ) {
    // All pages of a site share one storage, and two labs may have one name.
    this.key = `dnslab:edits:${name}:${seededRandom(JSON.stringify(original))(2 ** 32).toString(36)}`;
    this.texts = this.stored();
  }

  get changed(): string[] {
    return Object.keys(this.texts);
  }

  get files(): LabContents {
    return {
      ...this.original,
      ...Object.fromEntries(Object.entries(this.texts).map(([path, text]) => [path, toUtf8(text)])),
    };
  }

  /** False where the browser keeps nothing, or has no more room. */
  keep(path: string, text: string): boolean {
    this.texts = { ...this.texts, [path]: text };
    try {
      // Another tab may have saved other files.
      localStorage.setItem(this.key, JSON.stringify({ version: 1, files: { ...this.stored(), [path]: text } }));
      return true;
    } catch {
      return false;
    }
  }

  reset(): void {
    this.texts = {};
    try {
      localStorage.removeItem(this.key);
    } catch {
      // Then nothing was kept.
    }
  }

  /** A zip of one folder, which `dnslab up` runs. */
  download(): void {
    const folder = this.name.replace(/[^\p{L}\p{N}_-]+/gu, "-");
    const entries = Object.entries(this.files).map(([path, bytes]) => [`${folder}/${path}`, arrayOf(bytes)]);
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([zipSync(Object.fromEntries(entries)).slice()]));
    link.download = `${folder}.zip`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  }

  private stored(): Record<string, string> {
    try {
      const { version, files } = JSON.parse(localStorage.getItem(this.key) ?? "");
      const entries = version === 1 ? Object.entries<string>(files) : [];
      return Object.fromEntries(
        entries.filter(([path, text]) => Object.hasOwn(this.original, path) && typeof text === "string"),
      );
    } catch {
      return {};
    }
  }
}
