version: 1
title: Several addresses
lab: internet
view: answer
setup:
  - { file: example.com.zone, with: "app 60 A 192.0.2.31\napp 60 A 192.0.2.32\napp 60 A 192.0.2.33" }
steps:
  - say: A busy site runs on several machines. app.example.com has three A records, one for each.
    predict:
      question: How many addresses does a client get?
      observe: count
      options: { 1: "One, which the server picks", 3: All three }
      replies:
        1: Some large sites do give each client another answer. But a plain server sends all that the zone has.
    ask: dig app.example.com
    explain: >
      The records of one name and type are a record set, or RRset. They travel together, and share one TTL. The client picks one, often the
      first, so many servers shuffle them to spread the load. That is called round robin. Never count on their order.

  - say: The machine at 192.0.2.32 catches fire. An hour passes, so every cache has run out.
    predict:
      question: How many addresses does a client get now?
      observe: count
      options: { 2: The two that work, 3: Still three }
      replies:
        2: A DNS server never tries the addresses that it gives out. It just reads its zone.
    do: clock advance 1h
    ask: dig app.example.com
    explain: A good client tries the next address when one fails, but its user waits meanwhile. Someone has to take the record out.

  - say: >
      A zone has several servers for the same reason, and they too are an RRset, of type NS. Here it is the resolver that
      tries the next one.
    task:
      goal: Find out which servers the zone example.com has.
      asked: { question: example.com NS, expect: { values: [ns1.example.com., ns2.example.com.] } }
      hints: ["Type: dig example.com NS"]
      solution: dig example.com NS
      right: [dig @NS2-EXAMPLE example.com NS]
      wrong: [dig com NS, dig example.com SOA]

  - say: We switch the first of them off, and empty the resolver's cache.
    predict:
      question: What does a client get for app.example.com?
      observe: status
      options: { NOERROR: The addresses, SERVFAIL: A failure }
      replies:
        SERVFAIL: That comes only when every server of the zone has failed.
    do: [stop NS1-EXAMPLE, cache --flush]
    ask: dig app.example.com
    view: hops
    explain: The second server answered, and the client noticed nothing. That is why a zone should have at least two.
