version: 1
title: Negative caching
lab: internet
steps:
  - say: >
      There are two ways to say no. NXDOMAIN means that the name does not exist at all. NODATA means that it exists,
      but has no record of that type. mail.example.com. has an IPv4 address only.
    predict:
      question: What does a question for its IPv6 address get?
      observe: status
      options: { NXDOMAIN: NXDOMAIN, NODATA: NODATA, SERVFAIL: SERVFAIL }
    ask: mail.example.com AAAA

  - say: An eager user now tries blog.example.com., a moment before it has been set up.
    ask: blog.example.com A
    expect: { status: NXDOMAIN }

  - say: The administrator adds the record and reloads. Both of the zone's servers have it at once. The user tries again.
    predict:
      question: What does the user get?
      observe: status
      options: { NOERROR: The address, NXDOMAIN: Still "no such name" }
    edit:
      - { file: example.com.zone, replace: "; Mail goes", with: "blog A 192.0.2.11 ; Mail goes" }
      - { file: example.com.zone, replace: "1    ; serial", with: "2    ; serial" }
    do: reload NS1-EXAMPLE
    ask: blog.example.com A
    expect: { hops: 0 }
    explain: A "no" is cached too. It has no record to carry a TTL, so the last number of the zone's SOA gives one, here five minutes.

  - do: clock advance 5m
    ask: blog.example.com A
    expect: { values: [192.0.2.11] }
    explain: So create a name before anyone tries it, yourself included.
