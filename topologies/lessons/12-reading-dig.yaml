version: 1
title: Reading dig's output
lab: internet
view: dig
steps:
  - say: So far we have shortened what dig prints. A message with a question is called a query, and the one that comes back is the response. This is a whole response, as you will meet it at work.
    ask: dig example.com
    explain: >
      Read three things. The status says how it went. The flags, each a yes or a no, say what kind of response it is. The ANSWER section has the records.
      QUESTION repeats what was asked, and you can pass over OPT for now.

  - say: "The answer was:  example.com.  3600  IN  A  192.0.2.10"
    predict:
      question: What is the 3600?
      answer: ttl
      options:
        {
          port: A number that the browser must connect to,
          ttl: For how many seconds it may be cached,
          ms: How long the lookup took,
        }
      replies:
        port: There is such a number, the port, which picks one program on a machine. But a browser knows that from the "https".
        ms: The real dig prints that on a line of its own, "Query time".
    explain: That number is the record's time to live, or TTL.

  - say: >
      The flags were qr (this is a response), rd (we wanted the whole lookup done) and ra (this server offers that).
      One more, aa, means "authoritative answer": it comes from a server that holds the zone itself.
      With @ we choose whom to ask. NS1-EXAMPLE holds the zone example.com.
    predict:
      question: Which of aa and ra will its response have?
      observe: flag aa
      options: { "yes": "aa, and not ra", "no": "ra, and not aa" }
      replies:
        "no": That is the resolver's pair. NS1-EXAMPLE looks nothing up for anyone, and answers from its own zone.
    ask: dig @NS1-EXAMPLE example.com
    expect: { authoritative: true }
    explain: So aa is first-hand, and a resolver's answer is hearsay, which may be out of date.

  - say: Now a name that nobody has made.
    predict:
      question: What does the resolver say about nothing.example.com?
      observe: status
      options:
        { NODATA: "NOERROR, with no answer", NXDOMAIN: 'NXDOMAIN, "no such name"', NO-REPLY: It does not respond }
      replies:
        NODATA: That is for a name that exists, but lacks the type that you asked for.
        NO-REPLY: Silence would look like a lost message, and the client would just ask again. A "no" is an answer too.
    ask: dig nothing.example.com
    explain: There is no ANSWER. Each zone has one record of type SOA, "start of authority". Here, under AUTHORITY, it shows which zone said no.

  - task:
      goal: >
        Get the address of mail.example.com first-hand, with the aa flag. Type ps to see which servers hold which zones.
      asked:
        question: mail.example.com A
        expect: { authoritative: true, values: [192.0.2.25] }
        else: That response is not an answer with aa. Ask a server that holds example.com.
      hints:
        - Two servers hold example.com., and either will do.
        - Put @ and the server's name or address before the name that you ask for.
      solution: dig @NS2-EXAMPLE mail.example.com
      right: [dig @127.3.0.1 mail.example.com]
      wrong: [dig mail.example.com, dig @GTLD-A mail.example.com]
    explain: When a name misbehaves, this is the first thing to do. Compare what the resolver says with what the zone's own server says.
