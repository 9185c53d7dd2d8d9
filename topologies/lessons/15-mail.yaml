version: 1
title: Mail, with MX and SPF
lab: internet
view: answer
steps:
  - say: >
      You are a mail server, with a message for ana@example.com. The domain's A record is its web site, which may be quite
      another machine. The machines, or hosts, that take its mail are in records of type MX, for mail exchanger.
    task:
      goal: Find out which hosts take mail for ana@example.com.
      asked: { question: example.com MX, expect: { values: [mail.example.com., mail.example.net.] } }
      hints: [The DNS knows nothing of Ana. Ask about the part after the @., "Type: dig example.com MX"]
      solution: dig example.com MX
      right: [dig @NS1-EXAMPLE example.com MX]
      wrong: [dig ana@example.com MX, dig mail.example.com MX]
    explain: The query was for example.com alone. Who Ana is, only the mail hosts know.

  - say: "There are two, each with a number called its preference: 10 mail.example.com, and 20 mail.example.net."
    predict:
      question: Which do you try first?
      answer: low
      options: { low: "mail.example.com, with 10", high: "mail.example.net, with 20", any: "Either, at random" }
      replies:
        high: Think of the number as a distance. The higher one is the spare, for when the lower is down.
        any: That is for hosts whose numbers are equal.

  - task:
      goal: An MX record gives a name, and you need an address. Find the one to connect to.
      asked: { question: mail.example.com A, expect: { values: [192.0.2.25] } }
      hints: [Ask for the A record of the host with the lowest preference., "Type: dig mail.example.com"]
      solution: dig mail.example.com
      right: [dig A mail.example.com.]
      wrong: [dig mail.example.net, dig example.com]

  - say: >
      Now the other way round. Mail arrives that claims to be from example.com, and anyone can claim that. So a domain lists the
      hosts that may send its mail. That list is called SPF, and is kept in a TXT record of the domain.
    task:
      goal: Find the SPF record of example.com.
      asked: { question: example.com TXT, expect: { status: NOERROR } }
      hints: [SPF is what the text is for. The type is TXT., "Type: dig example.com TXT"]
      solution: dig example.com TXT
      right: [dig -t TXT example.com]
      wrong: [dig example.com SPF, dig status.example.com TXT]

  - say: >
      "v=spf1 mx -all" is read from the left. mx allows the domain's MX hosts, which are 192.0.2.25 and 192.0.2.26.
      -all forbids everyone else.
    predict:
      question: The web server, 192.0.2.10, sends mail as example.com. What does the SPF check say?
      answer: fail
      options: { pass: "Pass: it is the domain's own address", fail: Fail, none: "Nothing: it is not on the list" }
      replies:
        pass: Only what the record lists counts. For that it would need the word "a", or "ip4:192.0.2.10".
        none: It would be neutral if the record stopped after mx. But -all matches every host that is left.
    explain: >
      That is a common reason why a site's order confirmations land in spam. The DNS only publishes the rule: the receiver
      applies it. Two more defences against forged mail, DKIM and DMARC, are published in TXT records too.
