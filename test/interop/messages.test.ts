import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { fromHex } from "../../src/dns/base-encodings";
import { asTextPdu, detectProtocol } from "../../src/formats/messages/codec";
import { decodeWire } from "../../src/formats/messages/wire-decode";
import { encodeWire } from "../../src/formats/messages/wire-encode";
import { corpus, noCorpus } from "../support/outside";

describe.skipIf(noCorpus("the captured messages"))("messages captured from real networks", () => {
  test("each is told from the course's PDUs, decodes, and encodes to one that decodes the same", () => {
    const captures = readFileSync(corpus("messages.jsonl"), "utf8")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(captures.length).toBeGreaterThan(300);
    for (const { file, hex } of captures) {
      expect(detectProtocol(fromHex(hex)), file).toBe("dns");
      const first = decodeWire(fromHex(hex));
      expect(decodeWire(encodeWire(first).bytes), file).toEqual(first);
      expect(asTextPdu(first, "dns"), file).toMatch(/^[ -~]+$/);
    }
  });
});
