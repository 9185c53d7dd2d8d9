version: 1
title: Zone transfer and the forgotten serial
lab: course
view: hops
steps:
  - say: >
      A zone is edited in one place, its primary. Secondaries copy it over TCP, and then ask for its serial number every
      SOAREFRESH seconds, here 100. That name, and a transfer of one text line at a time, are the course's way. The real DNS
      has one SOA record, with refresh as one of its seven fields, and transfers a zone with AXFR. These are the transfers of abcd.xpto. as the lab starts.
    show: ZT abcd.xpto.

  - say: We give www.abcd.xpto. a new address, reload the primary, and wait for more than a refresh.
    predict:
      question: Which address does a secondary give then?
      observe: value
      options: { 200.0.1.4: The old one, 200.0.1.44: The new one }
      replies:
        200.0.1.44: The primary has it. But a secondary does not compare records to see whether a zone has changed.
    edit: [{ file: abcd.xpto.db, replace: 200.0.1.4, with: 200.0.1.44 }]
    do: [reload SP-ABCD-XPTO, clock advance 2m]
    ask: SSA-ABCD-XPTO www.abcd.xpto A
    show: SSA-ABCD-XPTO zone-current
    explain: >
      The secondary did check. But it compares only the serial, which we forgot to raise. The zone's servers now disagree,
      and what a user gets depends on which one is asked. It would stay so for ever.

  - say: We raise the serial and reload.
    predict:
      question: Which serial does the secondary have just after the reload?
      observe: serial SSA-ABCD-XPTO
      options: { 1: Still 1, 2: Already 2 }
      replies:
        2: It would have, had it been told. Its next check is still to come.
    edit: [{ file: abcd.xpto.db, replace: "SOASERIAL  1", with: "SOASERIAL  2" }]
    do: reload SP-ABCD-XPTO
    explain: In the course's protocol the primary never calls. In the real DNS it sends NOTIFY, and secondaries check at once.

  - do: clock advance 100s
    ask: SSA-ABCD-XPTO www.abcd.xpto A
    expect: { values: [200.0.1.44] }
    show: SSA-ABCD-XPTO ZT

  - task:
      goal: Give ftp.abcd.xpto. the address 200.0.1.21, so that the secondaries get it at their next refresh.
      files: abcd.xpto.db
      checks:
        - ask: SP-ABCD-XPTO ftp.abcd.xpto A
          expect: { reaches: [200.0.1.21] }
          else: The primary does not give 200.0.1.21 for ftp.abcd.xpto.
        - do: clock advance 2m
          ask: SSA-ABCD-XPTO ftp.abcd.xpto A
          expect: { reaches: [200.0.1.21] }
          else: The primary has it, but a secondary would keep its old copy. The serial must go up with the change, or after it.
      hints: ["Type: add ftp A 200.0.1.21 TTL", "Then raise the serial: set 10 @ SOASERIAL 3 TTL"]
      solution: [add ftp A 200.0.1.21 TTL, set 10 @ SOASERIAL 3 TTL]
      right:
        - [add ftp CNAME files TTL, add files A 200.0.1.21 TTL, set 10 @ SOASERIAL 3 TTL]
        - [set 10 @ SOASERIAL 70 TTL, add ftp.abcd.xpto. A 200.0.1.21 60, set 10 @ SOASERIAL 71 TTL]
      wrong:
        - add ftp A 200.0.1.21 TTL
        - [add * A 200.0.1.21 TTL, set 10 @ SOASERIAL 3 TTL]
