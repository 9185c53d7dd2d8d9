version: 1
title: Debug a domain
lab: bakery
view: answer
setup:
  - {
      file: bakery.zone,
      with: "@     NS   ns.host.test.\nwww   A    198.51.100.80\n@     MX   10 mail.bakery.test\nmail  A    198.51.100.25",
    }
  - { file: test.zone, with: "bakery      NS   ns1.bakery\nns1.bakery  A    198.51.100.7" }
  - { file: ns1.conf, with: bakery.test. SS 203.0.113.1 }
  - { file: hosting.conf, with: bakery.test. SP 198.51.100.1 }
steps:
  - say: >
      You are back from holiday, and Anna says that nothing works. Do not start by reading files. Ask what a customer would ask,
      and read the status.
    ask: dig www.bakery.test
    expect: { status: SERVFAIL }

  - predict:
      question: What does SERVFAIL tell you?
      answer: path
      options:
        missing: The www record has been deleted
        path: The resolver got no usable response from the zone's servers
        web: The web server is down
      replies:
        missing: Then a server would have said so, and the status would be NXDOMAIN.
        web: The DNS never looks at the web server. It would give the address all the same.

  - say: So either the zone's server is broken, or the way to it is. Tell the two apart.
    task:
      goal: Ask your own server, NS1, for www.bakery.test.
      asked: { question: www.bakery.test A, server: NS1 }
      hints: ["Type: dig @NS1 www.bakery.test"]
      solution: dig @NS1 www.bakery.test
      right: [dig @198.51.100.1 www.bakery.test]
      wrong: [dig @HOSTING www.bakery.test]
    explain: NS1 is well. So resolvers are not getting to it.

  - task:
      goal: Ask the parent's server, REGISTRY, where it sends those who want www.bakery.test.
      asked: { question: [www.bakery.test A, bakery.test NS, bakery.test A, ns1.bakery.test A], server: REGISTRY }
      hints: ["Type: dig @REGISTRY www.bakery.test"]
      solution: dig @REGISTRY www.bakery.test
      right: [dig @REGISTRY bakery.test SOA, dig @REGISTRY mail.bakery.test MX]
      wrong: [dig @REGISTRY host.test NS, dig @REGISTRY test NS]
    view: dig

  - task:
      goal: Compare that referral with the servers' real addresses, which ps lists, and mend the fault.
      files: test.zone
      checks:
        - do: [stop HOSTING, cache --flush]
          ask: www.bakery.test A
          expect: { values: [198.51.100.80] }
          else: A resolver still cannot get to NS1.
        - { ask: bakery.test SOA, expect: { hops: [NS1] }, else: The delegation does not lead to NS1. }
      hints: [The glue on line 9 is not NS1's address., "Type: set 9 ns1.bakery A 198.51.100.1"]
      solution: set 9 ns1.bakery A 198.51.100.1
      right:
        - [add ns1.bakery A 198.51.100.1, delete 9]
      wrong:
        - add ns1.bakery A 198.51.100.1
        - set 8 bakery NS ns.host
        - [add other.bakery A 198.51.100.1, set 8 bakery NS other.bakery]

  - say: The site is back. But Anna says that mail still bounces, with "host not found". This one is yours.
    do: cache --flush
    task:
      goal: Ask what a mail server would ask, find the fault, and mend it on both of the zone's servers, NS1 and HOSTING.
      files: bakery.zone
      checks:
        - do: cache --flush
          ask: NS1 bakery.test MX
          expect: { reaches: [198.51.100.25] }
          else: The MX record that NS1 gives does not lead to 198.51.100.25.
        - do: clock advance 2h
          ask: HOSTING bakery.test MX
          expect: { reaches: [198.51.100.25] }
          else: NS1 is right now, but HOSTING still gives the old record.
      hints:
        - Type "dig bakery.test MX", and read the answer to its very end.
        - A name with no final dot gets the origin added.
        - A secondary copies a zone only when its serial has gone up.
      solution: [set 8 @ MX 10 mail, set 3 @ SOA ns1 anna 2 1h 10m 2w 5m]
      right:
        - [set 8 @ MX 10 mail.bakery.test., set 3 @ SOA ns1 anna 7 1h 10m 2w 5m]
      wrong:
        - [add mail.bakery.test A 198.51.100.25, set 3 @ SOA ns1 anna 2 1h 10m 2w 5m]
        - [add @ MX 5 mail, set 3 @ SOA ns1 anna 2 1h 10m 2w 5m]
        - [delete 7, set 7 @ MX 10 mail, set 3 @ SOA ns1 anna 2 1h 10m 2w 5m]
    explain: |
      That is the method. Read the status. Ask each of the zone's servers directly, and compare. Check the parent's referral. After a mend, allow for the caches.

      For more faults to find, each in a lab of its own: dnslab puzzle my-puzzle
