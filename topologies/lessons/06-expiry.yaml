version: 1
title: A secondary that expires
lab: course
view: hops
steps:
  - say: >
      A secondary answers with full authority from its copy. The SOA of xpto. says how long it may do so without hearing
      from its primary: SOAEXPIRE is 1000 seconds. (The course gives each timer a line of its own. In the real DNS, expire
      and retry are fields of the one SOA record, and expire is usually weeks.) We stop the primary, and let ten minutes pass.
    predict:
      question: In what state is the secondary?
      observe: state SS-XPTO
      options:
        {
          current: It has noticed nothing,
          stale: "Its checks fail, but it still answers",
          expired: It has stopped answering,
        }
      replies:
        current: It checks every 100 seconds, so it has noticed.
        expired: Only 600 of its 1000 seconds have passed.
    do: [stop SP-XPTO, clock advance 10m]
    ask: SS-XPTO xpto NS
    expect: { authoritative: true }
    show: SS-XPTO EZ
    explain: That is what secondaries are for, and it is also why a dead primary often goes unnoticed until too late.

  - say: Ten more minutes pass, and a user looks up a name in xpto.
    predict:
      question: What does the user get?
      observe: status
      options: { NOERROR: The address, NXDOMAIN: '"No such name"', SERVFAIL: A failure }
      replies:
        NOERROR: 1200 seconds have passed now, which is more than SOAEXPIRE.
        NXDOMAIN: Only a server that has the zone can say that, and none is left.
    do: clock advance 10m
    ask: xsp.xpto A
    show: zone-expired
    explain: >
      The secondary would rather refuse than give data of unknown age. The resolver reports a failure, which is not cached as
      a "no": the name may well exist. The course writes that refusal as code 2 without the flag A, and the failure as code 4;
      the real DNS says REFUSED and SERVFAIL.

  - say: The primary comes back. The secondary has never stopped trying, every SOARETRY seconds.
    do: [start SP-XPTO, clock advance 10s]
    ask: xsp.xpto A
    expect: { values: [10.0.2.10] }

  - say: A repair can take longer than 1000 seconds. A secondary takes its timers from its own copy of the zone.
    task:
      goal: See to it that, after its next refresh, SS-XPTO would outlast an hour without its primary.
      files: xpto.db
      checks:
        - do: [clock advance 2m, stop SP-XPTO, clock advance 1h]
          ask: SS-XPTO xpto NS
          expect: { authoritative: true }
          else: SS-XPTO would still give up within the hour. It needs a longer SOAEXPIRE, in a copy with a higher serial.
      hints: ["Type: set 13 @ SOAEXPIRE 86400 TTL", "Then raise the serial: set 10 @ SOASERIAL 2 TTL"]
      solution: [set 13 @ SOAEXPIRE 86400 TTL, set 10 @ SOASERIAL 2 TTL]
      right:
        - [set 13 @ SOAEXPIRE 7200 TTL, set 10 @ SOASERIAL 9 TTL]
      wrong:
        - [set 13 @ SOAEXPIRE 3000 TTL, set 10 @ SOASERIAL 2 TTL]
    explain: That has to be done beforehand. Once the primary is down, no change can reach the secondary.
