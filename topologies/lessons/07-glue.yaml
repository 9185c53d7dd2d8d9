version: 1
title: Glue and lame delegation
lab: internet
view: hops
steps:
  - say: >
      A referral gives the names of a zone's servers, but packets go to addresses. org. says that example.org. is served by
      ns.example.net., and has no address for it.
    predict:
      question: What comes of a lookup of www.example.org.?
      observe: status
      options: { NOERROR: It works, SERVFAIL: It fails }
      replies:
        SERVFAIL: The server's name is in another domain, so its address can be looked up like any other.
    ask: www.example.org A
    explain: The resolver set its question aside, looked up the server's address in net., and went on.

  - say: >
      The servers of example.com. are ns1.example.com. and ns2.example.com., inside the zone itself. So com. adds their
      addresses to its referral, as glue. We take that glue away.
    predict:
      question: What comes of a lookup of example.com.?
      observe: status
      options: { NOERROR: "It works, with a detour as before", SERVFAIL: It fails }
      replies:
        NOERROR: The detour would lead to example.com. again, the very zone that cannot be reached.
    do: [fault GTLD-A no-glue, fault GTLD-B no-glue]
    ask: example.com A
    explain: To find the address of ns1.example.com. one must ask ns1.example.com. Only glue breaks that circle.

  - say: >
      The glue is back. Now the first server forgets that it has the zone, while com. still names it. That is a lame delegation.
    predict:
      question: What does the user get?
      observe: status
      options: { NOERROR: The address, REFUSED: A refusal, NXDOMAIN: '"No such name"' }
      replies:
        REFUSED: The resolver gets that, but does not pass it on while there is another server to try.
        NXDOMAIN: A lame server says nothing about the name. It only declines to answer.
    do: [fault --clear, cache RESOLVER --flush, fault NS1-EXAMPLE lame]
    ask: example.com A
    explain: >
      The resolver moved on to the second server, so users see nothing wrong until that one fails too.
      "dnslab check" finds such faults before they matter.

  - say: A resolver hides a lame server from you. To test a delegation, ask each of its servers for the zone's SOA record.
    task:
      goal: Get the proof that NS1-EXAMPLE is lame for example.com.
      asked: { question: example.com SOA, server: NS1-EXAMPLE, expect: { authoritative: false } }
      commands: []
      hints: [Choose the server with @., "Type: dig @NS1-EXAMPLE example.com SOA"]
      solution: dig @NS1-EXAMPLE example.com SOA
      right: [dig @NS1-EXAMPLE example.com, dig @NS1-EXAMPLE example.com NS, dig @NS1-EXAMPLE www.example.com]
      wrong: [dig @NS2-EXAMPLE example.com SOA, dig @NS1-EXAMPLE example.invalid SOA]
    view: dig
    explain: A server that has the zone gives the record, with the flag aa. Any other response means that it is lame.
