// What a zone should be after updates and edits, worked out the plain way: each act is carried out when it happens.

const NAMES = ["a", "b", "c", "x.c"];
const VALUES = ["A 192.0.2.1", "A 192.0.2.2", "A 192.0.2.3", 'TXT "t"', "CNAME one.test.", "CNAME two.test."];

const ownerOf = (line: string) => line.split(" ")[0];
const isAlias = (line: string) => line.includes(" CNAME ");
const clashes = (a: string, b: string) => a !== b && ownerOf(a) === ownerOf(b) && (isAlias(a) || isAlias(b));

export class ZoneModel {
  /** Each record as `name TYPE value`, but for the SOA and the name server's. */
  file = ["a.ex. A 192.0.2.1", "b.ex. CNAME one.test."];
  served = [...this.file];
  fileSerial = 1;
  fileRetry = 600;
  retry = 600;

  constructor(private readonly random: (below: number) => number) {}

  private record() {
    return `${NAMES[this.random(NAMES.length)]}.ex. ${VALUES[this.random(VALUES.length)]}`;
  }

  get text() {
    const head = `$TTL 300\nex. SOA ns.ex. h.ex. ${this.fileSerial} 3600 ${this.fileRetry} 604800 60\nex. NS ns.ex.\nns.ex. A 127.0.0.1`;
    return `${[head, ...this.file].join("\n")}\n`;
  }

  /** Makes up an update, and carries it out. `serial` is the one that is served. */
  update(serial: number): string {
    const lines = [];
    for (let left = 1 + this.random(3); left > 0; left--) {
      const record =
        this.random(3) === 0 ? (this.served[this.random(this.served.length || 1)] ?? this.record()) : this.record();
      const [name, type] = record.split(" ");
      const kind = this.random(8);
      if (kind < 4) {
        lines.push(`add ${record.replace(" ", ` ${[60, 300][this.random(2)]} `)}`);
        // An alias replaces an alias, and any other clash is passed over (RFC 2136 §3.4.2.2).
        if (!this.served.some((other) => clashes(other, record) && isAlias(other) !== isAlias(record)))
          this.served = [...this.served.filter((other) => other !== record && !clashes(other, record)), record];
      } else if (kind < 7) {
        const gone = [record, `${name} ${type}`, name][kind - 4];
        lines.push(`delete ${gone}`);
        this.served = this.served.filter((other) => !`${other} `.startsWith(`${gone} `));
      } else {
        this.retry = 700 + this.random(100);
        lines.push(`add ex. 300 SOA ns.ex. h.ex. ${serial + 5 * (lines.length + 1)} 3600 ${this.retry} 604800 60`);
      }
    }
    return lines.join("\n");
  }

  /** Makes up an edit of the file, which may or may not raise its serial. */
  edit() {
    const kind = this.random(6);
    const record = kind === 0 ? (this.file[this.random(this.file.length || 1)] ?? this.record()) : this.record();
    if (kind === 1) this.retry = this.fileRetry += 1000;
    else if (this.file.includes(record))
      [this.file, this.served] = [this.file, this.served].map((list) => list.filter((other) => other !== record));
    else {
      const removed = this.file.filter((other) => clashes(other, record));
      const replace = (list) => [
        ...list.filter((other) => other !== record && !removed.includes(other) && !clashes(other, record)),
        record,
      ];
      [this.file, this.served] = [replace(this.file), replace(this.served)];
    }
    this.fileSerial += [0, 1, 100][this.random(3)];
  }

  /** `written` is the file that `dnslab sync` has left. */
  synced(written: string) {
    [this.file, this.fileRetry] = [[...this.served], this.retry];
    this.fileSerial = Number(/SOA\s+\S+ \S+ (\d+)/.exec(written)[1]);
  }
}
