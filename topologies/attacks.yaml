# yaml-language-server: $schema=../docs/topology.schema.json
# A resolver with none of today's defences, a bank, and an attacker who owns a domain. "dnslab attack" lists what it can try.
version: 1
name: attacks
description: A resolver with no defences, a bank and an attacker. Start with "dnslab attack".
seed: attacks
try:
  - www.bank.test A --trace
  - LAPTOP www.bank.test A --trace
protocol: dns
resolver: RESOLVER
servers:
  ROOT: { address: 192.0.2.1, config: ../configs/attacks/root.conf }
  TEST: { address: 192.0.2.2, config: ../configs/attacks/test.conf }
  BANK: { address: 198.51.100.53, config: ../configs/attacks/bank.conf }
  EVIL: { address: 203.0.113.66, config: ../configs/attacks/evil.conf }
  RESOLVER: { address: 192.0.2.53, config: ../configs/attacks/resolver.conf }
  LAPTOP: { address: 192.168.1.20, config: ../configs/attacks/laptop.conf }
