version: 1
title: Move a site without an outage
lab: bakery
view: answer
setup:
  - { file: bakery.zone, with: "www   1d  A  198.51.100.80" }
  - { file: test.zone, with: "bakery      NS   ns1.bakery\nns1.bakery  A    198.51.100.1" }
steps:
  - say: >
      The bakery's site must move to 203.0.113.80, and the old machine can stay on for only five minutes after the switch.
      A customer has just visited, so their resolver has the old address.
    ask: dig www.bakery.test

  - predict:
      question: If you changed the address now, for how long might customers go to the old machine?
      answer: day
      options: { none: Not at all, hour: "An hour, the zone's $TTL", day: "A day, the record's TTL" }
      replies:
        none: You cannot reach into other people's caches. They keep what they have until it runs out.
        hour: $TTL is only for records that have no TTL of their own. This one came with 86400 seconds.

  - say: So first make the caches forget quickly. A record's own TTL stands between its name and its type.
    task:
      goal: Lower the TTL of www to five minutes or less. Leave its address alone.
      files: bakery.zone
      commands: clock
      checks:
        - ask: NS1 www.bakery.test A
          expect: { values: [198.51.100.80] }
          else: For now, www must give the old address and no other.
        - ask: NS1 www.bakery.test A
          expect: { max-ttl: 300 }
          else: NS1 still gives it a TTL of more than 300 seconds.
      hints: [It is the 1d on line 6., "Type: set 6 www 5m A 198.51.100.80"]
      solution: set 6 www 5m A 198.51.100.80
      right:
        - [set 2 $TTL 60, set 6 www A 198.51.100.80]
      wrong: [set 6 www 5m A 203.0.113.80, set 2 $TTL 5m, set 6 www 301 A 198.51.100.80]

  - say: The TTL is lowered. But see what the customer's resolver has.
    ask: dig www.bakery.test
    task:
      goal: Wait until it is safe to switch, with "clock advance" and a time such as 10m, 2h or 3d.
      commands: clock
      checks:
        - ask: www.bakery.test A
          expect: { status: NOERROR, max-ttl: 300 }
          else: The resolver may still keep the old address for more than five minutes.
      hints: [The copy in the cache came with the old TTL. That is the one to wait out., "Type: clock advance 1d"]
      solution: clock advance 1d
      right:
        - [clock advance 12h, clock advance 12h]
      wrong: [clock advance 5m]

  - say: Now no cache keeps the address for more than five minutes. Another customer has just visited.
    ask: dig www.bakery.test
    task:
      goal: Switch www to 203.0.113.80.
      files: bakery.zone
      commands: clock
      checks:
        - do: clock advance 5m
          ask: www.bakery.test A
          expect: { values: [203.0.113.80] }
          else: Five minutes from now, customers would not get the new address alone.
      hints: ["Type: set 6 www 5m A 203.0.113.80"]
      solution: set 6 www 5m A 203.0.113.80
      right:
        - [add www 5m A 203.0.113.80, delete 6]
        - set 6 www 1d A 203.0.113.80
      wrong: [add www 5m A 203.0.113.80]

  - say: Five minutes pass, in which either machine serves whoever comes. Then the old one is switched off.
    do: clock advance 5m
    ask: dig www.bakery.test
    expect: { values: [203.0.113.80] }
    explain: >
      Nobody met a dead address. Lower the TTL, wait out the old one, switch, and raise the TTL again once you are sure.
      What people call propagation is just this wait.
