// Certificates and private keys from the files that a user names.

import { createPrivateKey, X509Certificate } from "node:crypto";
import { UserError } from "../../formats/problems";
import { decodeText } from "../../formats/text-file";
import type { Credentials } from "../../runtime/sockets";
import { explain } from "../../runtime/system-error";
import { nodeFiles } from "../files";

const MOST_BYTES = 2_000_000;

function readPem(path: string, what: string, test: (pem: string) => unknown): string {
  let pem: string;
  try {
    if ((nodeFiles.stat(path)?.size ?? 0) > MOST_BYTES) throw new Error(`it has over ${MOST_BYTES} bytes`);
    pem = decodeText(nodeFiles.read(path));
  } catch (error) {
    throw new UserError(`cannot read ${path}: ${explain(error)}`);
  }
  try {
    test(pem);
  } catch {
    throw new UserError(`${path} does not hold ${what}`);
  }
  return pem;
}

export const readCertificates = (path: string): string =>
  readPem(path, "a certificate in PEM, which begins -----BEGIN CERTIFICATE-----", (pem) => new X509Certificate(pem));

export function readCredentials(certFile: string, keyFile: string): Credentials {
  const cert = readCertificates(certFile);
  const key = readPem(keyFile, "a private key in PEM, with no passphrase", createPrivateKey);
  if (!new X509Certificate(cert).checkPrivateKey(createPrivateKey(key)))
    throw new UserError(`${keyFile} is not the key of the certificate in ${certFile}`);
  return { cert, key };
}
