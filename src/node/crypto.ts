import type { ED25519KeyPairOptions, JsonWebKey, KeyObject } from "node:crypto";
import { fromHex } from "../dns/base-encodings";
import type { Bytes } from "../dns/bytes";
import type { Crypto, Curve, HashName, PrivateKey, PublicKey } from "../runtime/crypto";

let loaded: typeof import("node:crypto") | undefined;

/** The module takes longer to load than a whole query takes to run, and most processes never need it. */
function system(): typeof import("node:crypto") {
  loaded ??= require("node:crypto") as typeof import("node:crypto");
  return loaded;
}

const buffer = (bytes: Bytes): Buffer => Buffer.from(bytes, "latin1");
const encoded = (bytes: Bytes): string => buffer(bytes).toString("base64url");
const decoded = (text = ""): Bytes => Buffer.from(text, "base64url").toString("latin1");

/** `pkcs8` is the DER that stands before a secret (RFC 5915, RFC 8410). */
const CURVES = {
  p256: {
    name: "P-256",
    hash: "sha256",
    pkcs8: "3041020100301306072a8648ce3d020106082a8648ce3d030107042730250201010420",
  },
  p384: { name: "P-384", hash: "sha384", pkcs8: "304e020100301006072a8648ce3d020106052b81040022043730350201010430" },
  ed25519: { name: "Ed25519", hash: null, pkcs8: "302e020100300506032b657004220420" },
  ed448: { name: "Ed448", hash: null, pkcs8: "3047020100300506032b6571043b0439" },
} as const;
/** The parts of an RSA key, by their names in a JSON Web Key (RFC 7518 §6.3). */
const RSA_PARTS = {
  n: "modulus",
  e: "publicExponent",
  d: "privateExponent",
  p: "prime1",
  q: "prime2",
  dp: "exponent1",
  dq: "exponent2",
  qi: "coefficient",
} as const;

const hashOf = (key: PublicKey | PrivateKey): string | null => (key.kind === "rsa" ? key.hash : CURVES[key.kind].hash);

function webKey(key: PublicKey): JsonWebKey {
  if (key.kind === "rsa") return { kty: "RSA", n: encoded(key.modulus), e: encoded(key.publicExponent) };
  const { name: crv, hash } = CURVES[key.kind];
  const half = key.point.length / 2;
  return hash
    ? { kty: "EC", crv, x: encoded(key.point.slice(0, half)), y: encoded(key.point.slice(half)) }
    : { kty: "OKP", crv, x: encoded(key.point) };
}

function privateKeyOf(key: PrivateKey): KeyObject {
  if (key.kind !== "rsa")
    return system().createPrivateKey({
      key: buffer(fromHex(CURVES[key.kind].pkcs8) + key.secret),
      format: "der",
      type: "pkcs8",
    });
  const parts = Object.entries(RSA_PARTS).map(([short, part]) => [short, encoded(key[part])]);
  return system().createPrivateKey({ key: { kty: "RSA", ...Object.fromEntries(parts) }, format: "jwk" });
}

export const nodeCrypto: Crypto = {
  hash: (name, data) => system().createHash(name).update(data, "latin1").digest("binary"),
  hmac: (name, key, data) => system().createHmac(name, buffer(key)).update(data, "latin1").digest("binary"),
  publicPoint(kind, secret) {
    const { x, y } = system().createPublicKey(privateKeyOf({ kind, secret })).export({ format: "jwk" });
    return decoded(x) + decoded(y);
  },
  signer(key) {
    const options = { key: privateKeyOf(key), dsaEncoding: "ieee-p1363" } as const;
    return (data) => system().sign(hashOf(key), buffer(data), options).toString("latin1");
  },
  verifier(key) {
    let object: KeyObject | undefined;
    return (data, signature) => {
      try {
        object ??= system().createPublicKey({ key: webKey(key), format: "jwk" });
        return system().verify(
          hashOf(key),
          buffer(data),
          { key: object, dsaEncoding: "ieee-p1363" },
          buffer(signature),
        );
      } catch {
        return false;
      }
    };
  },
};

/**
 * The key comes as text, and is read again. Node can deadlock if a garbage collection falls within the export of a
 * `KeyObject` that `generateKeyPairSync` gave.
 */
function newPem(kind: Curve | "rsa"): string {
  const { generateKeyPairSync } = system();
  const asText: ED25519KeyPairOptions<"pem", "pem"> = {
    publicKeyEncoding: { type: "spki", format: "pem" },
    privateKeyEncoding: { type: "pkcs8", format: "pem" },
  };
  if (kind === "rsa") return generateKeyPairSync(kind, { ...asText, modulusLength: 2048 }).privateKey;
  if (kind === "ed25519") return generateKeyPairSync(kind, asText).privateKey;
  if (kind === "ed448") return generateKeyPairSync(kind, asText).privateKey;
  return generateKeyPairSync("ec", { ...asText, namedCurve: CURVES[kind].name }).privateKey;
}

/** A new key from the system's randomness. RSA keys have 2048 bits. */
export function generateKey(
  scheme: { readonly kind: "rsa"; readonly hash: HashName } | { readonly kind: Curve },
): PrivateKey {
  const made = system().createPrivateKey(newPem(scheme.kind)).export({ format: "jwk" });
  if (scheme.kind !== "rsa") return { kind: scheme.kind, secret: decoded(made.d) };
  const parts = Object.entries(RSA_PARTS).map(([short, part]) => [part, decoded(made[short] as string)]);
  return { ...scheme, ...Object.fromEntries(parts) };
}
