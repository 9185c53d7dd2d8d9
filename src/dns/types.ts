// Every record type that dnslab knows, each said once. Any other is carried as plain bytes (RFC 3597).

import {
  base64,
  compressibleName,
  duration,
  hex,
  hexGroups,
  ipv4,
  ipv6,
  longText,
  mnemonic,
  optional,
  optionalBase64,
  plainName,
  tag,
  text,
  texts,
  uint8,
  uint16,
  uint32,
} from "./fields/common";
import { algorithm, base32, salt, timestamp, typeBitmap, typeField } from "./fields/dnssec";
import { gatewayAndKey, hostIdentity, location, nsapAddress, portBitmap, prefixList } from "./fields/rare";
import { serviceParameters } from "./fields/svcb";
import { recordType } from "./record-type";

// Import these from here: the table below has then been filled in.
export {
  fieldNames,
  fieldsOf,
  formatData,
  formatGeneric,
  parseData,
  readFields,
  typeCode,
  typeName,
  typeNames,
} from "./record-type";

export const A = recordType(1, "A", { address: ipv4 });
export const NS = recordType(2, "NS", { host: compressibleName });
export const CNAME = recordType(5, "CNAME", { target: compressibleName });
export const SOA = recordType(6, "SOA", {
  primary: compressibleName,
  admin: compressibleName,
  serial: uint32,
  refresh: duration,
  retry: duration,
  expire: duration,
  minimum: duration,
});
export const PTR = recordType(12, "PTR", { target: compressibleName });
export const MX = recordType(15, "MX", { preference: uint16, exchange: compressibleName });
export const TXT = recordType(16, "TXT", { strings: texts });
export const AAAA = recordType(28, "AAAA", { address: ipv6 });
export const SRV = recordType(33, "SRV", { priority: uint16, weight: uint16, port: uint16, target: plainName });
export const DNAME = recordType(39, "DNAME", { target: plainName });

const service = { priority: uint16, target: plainName, parameters: optional(serviceParameters) };
const certificate = { usage: uint8, selector: uint8, matching: uint8, data: hex };
recordType(13, "HINFO", { cpu: text, os: text });
recordType(35, "NAPTR", {
  order: uint16,
  preference: uint16,
  flags: text,
  services: text,
  regexp: text,
  replacement: plainName,
});
recordType(44, "SSHFP", { algorithm: uint8, hash: uint8, fingerprint: hex });
recordType(52, "TLSA", certificate);
recordType(53, "SMIMEA", certificate);
recordType(61, "OPENPGPKEY", { key: base64 });
recordType(63, "ZONEMD", { serial: uint32, scheme: uint8, hash: uint8, digest: hex });
recordType(64, "SVCB", service);
recordType(65, "HTTPS", service);
recordType(256, "URI", { priority: uint16, weight: uint16, target: longText });
export const CAA = recordType(257, "CAA", { flags: uint8, tag, value: longText });

// DNSSEC
const digest = { keyTag: uint16, algorithm, hash: uint8, digest: hex };
const key = { flags: uint16, protocol: uint8, algorithm, key: base64 };
const hashing = { hash: uint8, flags: uint8, iterations: uint16, salt };
const signature = {
  covered: typeField,
  algorithm,
  labels: uint8,
  originalTtl: duration,
  expiration: timestamp,
  inception: timestamp,
  keyTag: uint16,
  signer: plainName,
  signature: base64,
};
export const DS = recordType(43, "DS", digest);
export const RRSIG = recordType(46, "RRSIG", signature);
export const NSEC = recordType(47, "NSEC", { next: plainName, types: optional(typeBitmap) });
export const NSEC3 = recordType(50, "NSEC3", { ...hashing, next: base32, types: optional(typeBitmap) });
export const DNSKEY = recordType(48, "DNSKEY", key);
export const NSEC3PARAM = recordType(51, "NSEC3PARAM", hashing);
export const CDS = recordType(59, "CDS", digest);
export const CDNSKEY = recordType(60, "CDNSKEY", key);
recordType(62, "CSYNC", { serial: uint32, flags: uint16, types: optional(typeBitmap) });
recordType(66, "DSYNC", { type: typeField, scheme: mnemonic(uint8, { NOTIFY: 1 }), port: uint16, target: plainName });

// Older and rarer types, which published zones still hold.
const preferred = { preference: uint16, host: plainName };
const certificateKind = mnemonic(uint16, {
  PKIX: 1,
  SPKI: 2,
  PGP: 3,
  IPKIX: 4,
  ISPKI: 5,
  IPGP: 6,
  ACPKIX: 7,
  IACPKIX: 8,
  URI: 253,
  OID: 254,
});
recordType(3, "MD", { host: compressibleName });
recordType(4, "MF", { host: compressibleName });
recordType(7, "MB", { host: compressibleName });
recordType(8, "MG", { mailbox: compressibleName });
recordType(9, "MR", { mailbox: compressibleName });
recordType(10, "NULL", {});
recordType(11, "WKS", { address: ipv4, protocol: mnemonic(uint8, { TCP: 6, UDP: 17 }), ports: optional(portBitmap) });
recordType(14, "MINFO", { responsible: compressibleName, errors: compressibleName });
recordType(17, "RP", { mailbox: plainName, details: plainName });
recordType(18, "AFSDB", preferred);
recordType(19, "X25", { address: text });
recordType(20, "ISDN", { address: texts });
recordType(21, "RT", preferred);
recordType(22, "NSAP", { address: nsapAddress });
recordType(23, "NSAP-PTR", { target: plainName });
recordType(24, "SIG", signature);
export const KEY = recordType(25, "KEY", { ...key, key: optionalBase64 });
recordType(26, "PX", { preference: uint16, rfc822: plainName, x400: plainName });
recordType(27, "GPOS", { longitude: text, latitude: text, altitude: text });
recordType(29, "LOC", { location });
recordType(31, "EID", { identifier: hex });
recordType(32, "NIMLOC", { locator: hex });
recordType(36, "KX", preferred);
recordType(37, "CERT", { kind: certificateKind, keyTag: uint16, algorithm, certificate: base64 });
recordType(40, "SINK", { meaning: uint8, coding: uint8, subcoding: uint8, data: optionalBase64 });
recordType(42, "APL", { prefixes: prefixList });
recordType(45, "IPSECKEY", { precedence: uint8, gateway: gatewayAndKey });
recordType(49, "DHCID", { digest: base64 });
recordType(55, "HIP", { identity: hostIdentity });
recordType(56, "NINFO", { strings: texts });
recordType(57, "RKEY", key);
recordType(58, "TALINK", { previous: plainName, next: plainName });
recordType(99, "SPF", { strings: texts });
recordType(104, "NID", { preference: uint16, node: hexGroups(8, 4, ":") });
recordType(105, "L32", { preference: uint16, locator: ipv4 });
recordType(106, "L64", { preference: uint16, locator: hexGroups(8, 4, ":") });
recordType(107, "LP", preferred);
recordType(108, "EUI48", { address: hexGroups(6, 2, "-") });
recordType(109, "EUI64", { address: hexGroups(8, 2, "-") });
recordType(258, "AVC", { strings: texts });
recordType(261, "RESINFO", { strings: texts });
recordType(262, "WALLET", { strings: texts });
recordType(32768, "TA", digest);
recordType(32769, "DLV", digest);

// Types that appear in messages but never in a zone (RFC 6895 §3.1).
export const OPT = recordType(41, "OPT", {});
export const IXFR = recordType(251, "IXFR", {});
export const AXFR = recordType(252, "AXFR", {});
export const ANY = recordType(255, "ANY", {});
export const TSIG = recordType(250, "TSIG", {});
recordType(249, "TKEY", {});
recordType(253, "MAILB", {});
recordType(254, "MAILA", {});

export const isMetaType = (code: number): boolean => code === OPT.code || (code >= 128 && code <= 255);

/**
 * The course writes an SOA record as one line for each field, and lets each be asked for. They are in the SOA's own
 * order, and numbered beyond 16 bits so that none can be taken for a real type.
 */
export const SOA_PARTS = ["SOASP", "SOAADMIN", "SOASERIAL", "SOAREFRESH", "SOARETRY", "SOAEXPIRE", "SOAMINIMUM"].map(
  (name, i) => recordType(0x10000 + i, name, { value: SOA.fields[i] ?? uint32 }),
);

export const isSoaPart = (code: number): boolean => code > 0xffff;
