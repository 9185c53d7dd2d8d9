# yaml-language-server: $schema=../docs/topology.schema.json
# DNSSEC from the root down. The keys follow from the seed, so they are no secret: they are for teaching only.
version: 1
name: signed
description: DNSSEC from the root down, with NSEC, NSEC3, an unsigned child and a secondary.
seed: signed
try:
  - www.example.com A --dnssec --trace
  - nobody.example.com A --dnssec --trace
  - www.example.org A --dnssec --trace
protocol: dns
resolver: RESOLVER
servers:
  ROOT: { address: 127.11.0.1, config: ../configs/signed/root.conf }
  COM: { address: 127.12.0.1, config: ../configs/signed/com.conf }
  NET-ORG: { address: 127.12.0.2, config: ../configs/signed/net-org.conf }
  NS1-EXAMPLE: { address: 127.13.0.1, config: ../configs/signed/ns1-example.conf }
  NS2-EXAMPLE: { address: 127.13.0.2, config: ../configs/signed/ns2-example.conf }
  HOSTING: { address: 127.13.1.1, config: ../configs/signed/hosting.conf }
  RESOLVER: { address: 127.14.0.1, config: ../configs/signed/resolver.conf }
  TRUSTING: { address: 127.14.0.2, config: ../configs/signed/trusting.conf }
