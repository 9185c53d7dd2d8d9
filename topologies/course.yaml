# yaml-language-server: $schema=../docs/topology.schema.json
# Each entry under "servers" is one process. Its config decides whether it is a primary, a secondary or a resolver.
# The addresses are the lab's own: 10.0.8.12 really listens on 127.0.8.12, and no packet leaves this machine.
version: 1
name: course
description: Two top-level domains, a domain in each, a reverse tree and a resolver, in the course's PDU.
try:
  - dcba.otpx MX
  - www.dcba.otpx A -r
  - -x 10.0.8.10
protocol: text
port: 5300
resolver: SR-ABCD-XPTO
servers:
  # The root
  STp: { address: 10.0.0.10, config: ../configs/course/stp.conf }
  STs: { address: 10.0.1.10, config: ../configs/course/sts.conf }

  # xpto.
  SP-XPTO: { address: 10.0.2.10, config: ../configs/course/sp-xpto.conf }
  SS-XPTO: { address: 10.0.3.10, config: ../configs/course/ss-xpto.conf }

  # otpx.
  SP-OTPX: { address: 10.0.2.11, config: ../configs/course/sp-otpx.conf }
  SS-OTPX: { address: 10.0.3.11, config: ../configs/course/ss-otpx.conf }

  # abcd.xpto.
  SP-ABCD-XPTO: { address: 10.0.8.10, config: ../configs/course/sp-abcd-xpto.conf }
  SSA-ABCD-XPTO: { address: 10.0.9.10, config: ../configs/course/ssa-abcd-xpto.conf }
  SSB-ABCD-XPTO: { address: 10.0.10.10, config: ../configs/course/ssb-abcd-xpto.conf }

  # dcba.otpx.
  SP-DCBA-OTPX: { address: 10.0.8.11, config: ../configs/course/sp-dcba-otpx.conf }
  SSA-DCBA-OTPX: { address: 10.0.9.11, config: ../configs/course/ssa-dcba-otpx.conf }
  SSB-DCBA-OTPX: { address: 10.0.10.11, config: ../configs/course/ssb-dcba-otpx.conf }

  # reverse.
  SP-REVERSE: { address: 10.0.11.10, config: ../configs/course/sp-reverse.conf }

  # in-addr.reverse.
  SP-INADDR-REVERSE: { address: 10.0.11.11, config: ../configs/course/sp-inaddr-reverse.conf }

  # 10.in-addr.reverse.
  SP-10-INADDR-REVERSE: { address: 10.0.11.12, config: ../configs/course/sp-10-inaddr-reverse.conf }

  # The resolver, which is whom clients ask.
  SR-ABCD-XPTO: { address: 10.0.8.12, config: ../configs/course/sr.conf }
