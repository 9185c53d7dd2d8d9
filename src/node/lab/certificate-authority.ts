// A certificate authority that lasts as long as its lab. Its key never leaves this process's memory.

import { KeyObject, webcrypto } from "node:crypto";
import * as x509 from "@peculiar/x509";
import { parseIP } from "../../dns/address";
import type { CertificateAuthority } from "../../lab/members/member";

const ALGORITHM = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
const DAY_MS = 86_400_000;

const newKeys = (): Promise<webcrypto.CryptoKeyPair> =>
  webcrypto.subtle.generateKey(ALGORITHM, true, ["sign", "verify"]);

export async function certificateAuthority(lab: string): Promise<CertificateAuthority> {
  // TLS goes by the machine's time, wherever the lab's clock is.
  const common = {
    signingAlgorithm: ALGORITHM,
    notBefore: new Date(Date.now() - DAY_MS),
    notAfter: new Date(Date.now() + 365 * DAY_MS),
  };
  const keys = await newKeys();
  const root = await x509.X509CertificateGenerator.createSelfSigned({
    ...common,
    keys,
    name: [{ CN: [`dnslab ${lab.replace(/[^\w.-]/g, "-").slice(0, 50)}`] }],
    extensions: [
      new x509.BasicConstraintsExtension(true, 0, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign, true),
      await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
    ],
  });
  return {
    ca: `${root.toString("pem")}\n`,
    async issue(names) {
      const { publicKey, privateKey } = await newKeys();
      const certificate = await x509.X509CertificateGenerator.create({
        ...common,
        subject: [{ CN: names.slice(0, 1) }],
        issuer: root.subjectName,
        publicKey,
        signingKey: keys.privateKey,
        extensions: [
          new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
          new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
          new x509.SubjectAlternativeNameExtension(
            names.map((value) => ({ type: parseIP(value) ? "ip" : "dns", value })),
          ),
          await x509.AuthorityKeyIdentifierExtension.create(keys.publicKey),
        ],
      });
      const key = KeyObject.from(privateKey).export({ type: "pkcs8", format: "pem" });
      return { cert: certificate.toString("pem"), key: String(key) };
    },
  };
}
