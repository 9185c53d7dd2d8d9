// Node's cryptography and the portable one, which must agree on what is a signature.

import { p256, p384 } from "@noble/curves/nist";
import { expect, test } from "vitest";
import { fromHex, toHex } from "../../src/dns/base-encodings";
import { generateKey, nodeCrypto } from "../../src/node/crypto";
import { portableCrypto } from "../../src/runtime/portable-crypto";

const verdicts = (key, data, signature) =>
  [nodeCrypto, portableCrypto].map((crypto) => crypto.verifier(key)(data, signature));

test.each([
  ["p256", p256],
  ["p384", p384],
])("a signature on %s holds with a high S and with a low one", (kind, curve) => {
  const secret = generateKey({ kind });
  const key = { kind, point: nodeCrypto.publicPoint(kind, secret.secret) };
  const signature = portableCrypto.signer(secret)("data");
  const half = signature.length / 2;
  const other = (curve.CURVE.n - BigInt(`0x${toHex(signature.slice(half))}`)).toString(16).padStart(2 * half, "0");
  for (const each of [signature, signature.slice(0, half) + fromHex(other)])
    expect(verdicts(key, "data", each)).toEqual([true, true]);
});

test("an Ed25519 point that is not written as RFC 8032 says is refused", () => {
  // The neutral point with y = p + 1, where y must be less than p.
  const point = fromHex(`ee${"ff".repeat(30)}7f`);
  expect(verdicts({ kind: "ed25519", point }, "data", point + "\0".repeat(32))).toEqual([false, false]);
});

test("an RSA signature is as long as its modulus, less any zeros before that", () => {
  const key = generateKey({ kind: "rsa", hash: "sha256" });
  const signature = nodeCrypto.signer(key)("data");
  expect(verdicts(key, "data", signature)).toEqual([true, true]);
  expect(verdicts(key, "data", `\0${signature}`)).toEqual([false, false]);
  expect(verdicts({ ...key, modulus: `\0${key.modulus}` }, "data", signature)).toEqual([true, true]);
});
