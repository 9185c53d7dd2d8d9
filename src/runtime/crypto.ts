// What dnslab needs of cryptography. Every call is synchronous, so that simulated time stays exact.
// `node/crypto.ts` uses Node's, and `portable-crypto.ts` needs no host.
import type { Bytes } from "../dns/bytes";

export type HashName = "md5" | "sha1" | "sha224" | "sha256" | "sha384" | "sha512";
export type Curve = "p256" | "p384" | "ed25519" | "ed448";

/** Numbers are big-endian bytes. */
export interface RsaPublicKey {
  readonly kind: "rsa";
  readonly hash: HashName;
  readonly modulus: Bytes;
  readonly publicExponent: Bytes;
}

export interface RsaPrivateKey extends RsaPublicKey {
  readonly privateExponent: Bytes;
  readonly prime1: Bytes;
  readonly prime2: Bytes;
  readonly exponent1: Bytes;
  readonly exponent2: Bytes;
  readonly coefficient: Bytes;
}

/** An ECDSA point is x and then y, and its signatures are r and then s (RFC 6605 §4). */
export type PublicKey = RsaPublicKey | { readonly kind: Curve; readonly point: Bytes };
export type PrivateKey = RsaPrivateKey | { readonly kind: Curve; readonly secret: Bytes };

export interface Crypto {
  hash(name: HashName, data: Bytes): Bytes;
  hmac(name: HashName, key: Bytes, data: Bytes): Bytes;
  /** Throws where the secret is not one of that curve. */
  publicPoint(curve: Curve, secret: Bytes): Bytes;
  signer(key: PrivateKey): (data: Bytes) => Bytes;
  /** A malformed key or signature verifies nothing. */
  verifier(key: PublicKey): (data: Bytes, signature: Bytes) => boolean;
}
