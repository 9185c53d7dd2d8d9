version: 1
title: Caching and TTL
lab: internet
view: hops
steps:
  - say: >
      Each record has a time to live, or TTL: the seconds for which a resolver may reuse it without asking.
      status.example.com has a record of type TXT, which holds a text. Its TTL is 30. First we look it up.
    ask: dig status.example.com TXT

  - say: >
      Its owner now changes the text in the zone's file, raises the zone's version number (its serial), and has the server read the file again.
      Ten seconds later we ask the resolver again.
    predict:
      question: Which text does the client get?
      observe: value
      options: { '"all is well"': The old one, '"on fire"': The new one }
      replies:
        '"on fire"': The zone's servers have the new text, but the resolver has no reason to ask them yet.
    edit:
      - { file: example.com.zone, replace: all is well, with: on fire }
      - { file: example.com.zone, replace: "1    ; serial", with: "2    ; serial" }
    do: [reload NS1-EXAMPLE, clock advance 10s]
    ask: dig status.example.com TXT
    expect: { hops: 0 }
    explain: >
      Nobody tells a resolver that a record has changed. See the TTL: it has counted down from 30 to 20, the seconds for
      which the resolver will go on giving the old text.

  - say: Twenty more seconds pass.
    predict:
      question: How many servers does the resolver ask now?
      observe: hops
      options: { 0: None, 1: One, 3: "Three, from the root down" }
      replies:
        0: Thirty seconds have passed in all, so the record has run out.
        3: Only the TXT record has run out. The referrals are in the cache too.
    do: clock advance 20s
    ask: dig status.example.com TXT
    expect: { values: ['"on fire"'] }
    explain: The record ran out, but the referral to example.com has a TTL of its own, a day.

  - say: Now the resolver caches the address of example.com. See its TTL.
    ask: dig example.com
    view: answer

  - say: >
      Just then the site moves to 192.0.2.99. In a lab you need not wait: "clock advance 10s" lets ten seconds pass,
      and m, h and d stand for minutes, hours and days.
    edit:
      - { file: example.com.zone, replace: "A      192.0.2.10", with: "A      192.0.2.99" }
      - { file: example.com.zone, replace: "2    ; serial", with: "3    ; serial" }
    do: reload NS1-EXAMPLE
    task:
      goal: Let enough time pass, and then get the new address of example.com from the resolver.
      commands: clock
      asked:
        question: example.com A
        server: RESOLVER
        expect: { values: [192.0.2.99] }
        else: That is still the cached address. Its TTL says how many seconds are left.
      hints:
        - The record was cached with a TTL of 3600 seconds.
        - Type "clock advance 1h", and then "dig example.com".
      solution: [clock advance 1h, dig example.com]
      right:
        - [clock advance 1h, clock advance 1h, dig example.com]
        - [clock advance 2h, dig www.example.com]
      wrong:
        - [clock advance 59m, dig example.com]
        - dig @NS1-EXAMPLE example.com
    view: answer
    explain: A long TTL saves questions, and makes every change slow. The zone's owner chooses.
