# yaml-language-server: $schema=../docs/topology.schema.json
version: 1
name: school
description: A school's servers in BIND's own syntax, with a secondary, access rules and two views.
protocol: dns
resolver: NS1
try:
  - www.school.test A
  - www.example.test A --from 203.0.113.7 --trace
  - LIBRARY www.library.test A --from 203.0.113.7 --trace
servers:
  ROOT: { address: 192.0.2.1, config: ../configs/school/root/named.conf }
  NS1: { address: 192.168.57.10, config: ../configs/school/ns1/named.conf.local }
  NS2: { address: 192.168.57.11, config: ../configs/school/ns2/named.conf.local }
  LIBRARY: { address: 192.168.57.12, config: ../configs/school/library/named.conf }
