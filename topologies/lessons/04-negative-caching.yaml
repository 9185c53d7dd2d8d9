version: 1
title: Negative caching
lab: internet
view: hops
steps:
  - say: >
      There are two ways to say no. NXDOMAIN means that the name does not exist at all. NODATA means that it exists,
      but has no record of that type. mail.example.com has an IPv4 address only.
    predict:
      question: What does a question for its IPv6 address get?
      observe: status
      options: { NXDOMAIN: NXDOMAIN, NODATA: NODATA, SERVFAIL: "SERVFAIL, a failure" }
      replies:
        NXDOMAIN: That would deny the name altogether, and its IPv4 address with it.
        SERVFAIL: That is for a lookup that got no usable response. Here the zone's server gave a clear one.
    ask: dig mail.example.com AAAA
    view: answer
    explain: NODATA has no status of its own. You know it as NOERROR with no answer.

  - say: An eager user now tries blog.example.com, a moment before it has been set up.
    ask: dig blog.example.com
    expect: { status: NXDOMAIN }

  - say: The administrator adds the record. Both of the zone's servers have it at once. The user tries again.
    predict:
      question: What does the user get?
      observe: status
      options: { NOERROR: The address, NXDOMAIN: Still "no such name" }
      replies:
        NOERROR: It would be so if the resolver asked again. But see how many messages there were.
    edit:
      - { file: example.com.zone, with: "blog A 192.0.2.11" }
      - { file: example.com.zone, replace: "1    ; serial", with: "2    ; serial" }
    do: reload NS1-EXAMPLE
    ask: dig blog.example.com
    expect: { hops: 0 }
    explain: A "no" is cached too. It has no record to carry a TTL, so the last number of the zone's SOA record gives one.

  - task:
      goal: Find out how long a "no" from example.com is cached, by asking for that zone's SOA record.
      asked: { question: example.com SOA, expect: { status: NOERROR } }
      hints: [SOA is a type like A or TXT. The record stands at the zone's own name., "Type: dig example.com SOA"]
      solution: dig example.com SOA
      right: [dig @NS2-EXAMPLE example.com SOA]
      wrong: [dig com SOA, dig @GTLD-A example.com SOA]
    view: answer
    explain: The last number is 300 seconds, which is five minutes.

  - say: We let those five minutes pass, and the user tries once more.
    do: clock advance 5m
    ask: dig blog.example.com
    expect: { values: [192.0.2.11] }
    explain: So create a name before anyone tries it, yourself included.
