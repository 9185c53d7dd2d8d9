version: 1
title: UDP and TCP
lab: internet
view: hops
setup:
  - file: example.com.zone
    with: $GENERATE 1-100 big A 198.51.100.$
steps:
  - say: >
      The internet has two common ways to carry a message. UDP sends one packet, and promises nothing. TCP first sets up a
      connection, which takes a round trip, and then delivers any amount, in order.
    predict:
      question: Which does an ordinary query use?
      observe: transport
      options: { udp: UDP, tcp: TCP }
      replies:
        tcp: It would work, but take twice as long. A query and its response each fit in one packet.
    ask: dig @NS1-EXAMPLE example.com
    explain: Real servers listen for both on port 53. A port is a number that picks one of a machine's programs.

  - say: A UDP packet may be lost, and nobody is told. We have NS1-EXAMPLE lose every query that it is sent.
    predict:
      question: What does a client of the resolver get?
      observe: status
      options: { NOERROR: "The address, a little later", NXDOMAIN: '"No such name"', NO-REPLY: Nothing }
      replies:
        NXDOMAIN: Silence says nothing about a name. Only a server of the zone can deny it.
        NO-REPLY: The resolver does not wait for ever. After a short timeout it tries again, or tries another server.
    do: fault NS1-EXAMPLE drop 100%
    ask: dig mail.example.com
    explain: The resolver waited a moment for NS1-EXAMPLE, and then asked the zone's other server.

  - say: >
      One packet holds only so much. At first the limit was 512 bytes. With an extension called EDNS, each side says how much it
      can take, which today is often 1232. big.example.com has a hundred addresses, about 1600 bytes.
    predict:
      question: How does that answer come?
      observe: transport
      options: { udp: In several UDP packets, tcp: Over TCP, none: It cannot be sent }
      replies:
        udp: The DNS has no way to continue a response in a second packet.
        none: Not over UDP. But the server can say so, and there is another way.
    do: fault --clear
    ask: dig @NS1-EXAMPLE big.example.com
    view: hops
    explain: >
      The response over UDP had the flag TC, for truncated, and dig asked again over TCP. So a firewall that lets only UDP
      through to port 53 breaks just the large answers, which is hard to track down.

  - task:
      goal: Test that NS2-EXAMPLE can be reached over TCP, with any small query and dig's option +tcp.
      asked: { server: NS2-EXAMPLE, transport: tcp, else: That went over UDP. }
      hints: ["Choose the server with @, and put +tcp at the end.", "Type: dig @NS2-EXAMPLE example.com +tcp"]
      solution: dig @NS2-EXAMPLE example.com +tcp
      right: [dig +tcp @127.3.0.2 example.com SOA]
      wrong: [dig @NS1-EXAMPLE example.com +tcp]
    explain: That ends the basics. In the next track you run a domain of your own.
