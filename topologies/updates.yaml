# yaml-language-server: $schema=../docs/topology.schema.json
# A zone that changes while it is served. Its key is public, so it is for teaching only.
version: 1
name: updates
description: An office whose zone takes dynamic updates, with a secondary that follows them.
try:
  - printer.office.test A
  - NS2 office.test SOA
protocol: dns
resolver: RESOLVER
servers:
  ROOT: { address: 127.31.0.1, config: ../configs/updates/root.conf }
  NS1: { address: 127.32.0.1, config: ../configs/updates/ns1.conf }
  NS2: { address: 127.32.0.2, config: ../configs/updates/ns2.conf }
  RESOLVER: { address: 127.33.0.1, config: ../configs/updates/resolver.conf }
