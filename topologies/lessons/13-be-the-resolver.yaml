version: 1
title: Be the resolver
lab: internet
view: dig
steps:
  - say: >
      Now you do the resolver's work by hand, and find the address of voice.example.com. Like a resolver, you start with just the
      address of a root server, from a list called the root hints. Ours is 127.1.0.1.
    task:
      goal: Ask that root server for voice.example.com.
      asked: { question: voice.example.com A, server: [ROOT-A, ROOT-B] }
      hints:
        - Without @, dig asks the resolver, which would do it all for you.
        - "Type: dig @127.1.0.1 voice.example.com"
      solution: dig @127.1.0.1 voice.example.com
      right: [dig @ROOT-B com NS]
      wrong: [dig voice.example.com, dig @127.1.0.1 www.example.org]
    explain: >
      That is a referral: NOERROR, but no ANSWER. The NS ("name server") records under AUTHORITY name the servers of com, and ADDITIONAL
      has their addresses.

  - say: "The root said that com is served by a.gtld-servers.net at 127.2.0.1, and by b.gtld-servers.net at 127.2.0.2."
    task:
      goal: Follow the referral.
      asked: { question: voice.example.com A, server: [GTLD-A, GTLD-B] }
      hints:
        - Ask the very same question, of one of those two servers.
        - "Type: dig @127.2.0.1 voice.example.com"
      solution: dig @127.2.0.1 voice.example.com
      right: [dig @127.2.0.2 example.com NS]
      wrong: [dig @127.1.0.1 voice.example.com, dig @127.2.0.1 example.net]
    explain: Another referral, one level down. Note the addresses under ADDITIONAL, for the next step.

  - task:
      goal: Follow that referral too, and get the address.
      asked: { question: voice.example.com A, server: [NS1-EXAMPLE, NS2-EXAMPLE], expect: { authoritative: true } }
      hints:
        - com named ns1.example.com at 127.3.0.1, and ns2.example.com at 127.3.0.2.
        - "Type: dig @127.3.0.1 voice.example.com"
      solution: dig @127.3.0.1 voice.example.com
      right: [dig @ns2.example.com voice.example.com]
      wrong: [dig @127.3.0.1 example.com NS, dig @127.3.0.1 voice.example.com AAAA]
    explain: An ANSWER, and the flag aa. The walk is over.

  - say: That server was helpful. Let us ask it about another domain.
    predict:
      question: What does NS1-EXAMPLE say about www.example.org?
      observe: status
      options: { NOERROR: It finds the address for us, NXDOMAIN: '"No such name"', REFUSED: It refuses }
      replies:
        NOERROR: Only a resolver does that. An authoritative server answers from its own zones, and asks nobody.
        NXDOMAIN: That would be a claim about a zone that it knows nothing of. The name does exist.
    ask: dig @NS1-EXAMPLE www.example.org
    view: answer
    explain: >
      So there are two kinds of server. Authoritative servers know one part, and ask nobody. Resolvers know nothing of their own,
      and ask everybody. To have any lookup told step by step, add +trace to it.
