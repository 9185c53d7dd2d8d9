version: 1
title: Caching and TTL
lab: internet
steps:
  - say: >
      Each record has a time to live: the seconds for which a resolver may reuse it without asking.
      The TXT record of status.example.com. has a TTL of 30. First we look it up.
    ask: status.example.com TXT

  - say: Its owner now changes the text, raises the serial and reloads. Ten seconds later we ask the resolver again.
    predict:
      question: Which text does the client get?
      observe: value
      options: { '"all is well"': The old one, '"on fire"': The new one }
    edit:
      - { file: example.com.zone, replace: all is well, with: on fire }
      - { file: example.com.zone, replace: "1    ; serial", with: "2    ; serial" }
    do: [reload NS1-EXAMPLE, clock advance 10s]
    ask: status.example.com TXT
    expect: { hops: 0 }
    explain: >
      Nobody tells a resolver that a record has changed. See the TTL: it has counted down to 20, so a cache behind this
      one would drop the record at the same moment.

  - say: Twenty more seconds pass.
    predict:
      question: How many servers does the resolver ask now?
      observe: hops
      options: { 0: None, 1: One, 3: "Three, from the root down" }
    do: clock advance 20s
    ask: status.example.com TXT
    expect: { values: ['"on fire"'] }
    explain: >
      The record ran out, but the delegation has a TTL of its own, a day. So before you move a service, lower its TTL,
      and wait for the old TTL to pass.
