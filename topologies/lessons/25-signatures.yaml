version: 1
title: Signatures and the chain of trust
lab: signed
view: answer
steps:
  - say: >
      A plain DNS response proves nothing: whoever can get a packet to the resolver can claim any address. With DNSSEC, a zone's
      owner signs each set of records with a private key. Anyone can check that signature with the public key.
    task:
      goal: Look up www.example.com, and ask for its signature too, with dig's option +dnssec.
      asked: { question: www.example.com A, expect: { count: 2 }, else: That answer came without its signature. }
      hints: ["Type: dig www.example.com +dnssec"]
      solution: dig www.example.com +dnssec
      right: [dig @NS1-EXAMPLE www.example.com +dnssec]
      wrong: [dig example.com +dnssec]
    explain: >
      The RRSIG record is the signature. It has the dates at which it ends and begins, and the number and zone of its key.
      The address is still there for all to read: DNSSEC hides nothing.

  - say: The public keys are in the zone too, as DNSKEY records. But a forger could send false keys with a false signature.
    predict:
      question: Who vouches for the key of example.com?
      answer: parent
      options:
        {
          ca: "A certificate authority, as on the web",
          parent: "Its parent zone, com",
          list: A list of all keys in each resolver,
        }
      replies:
        ca: DNSSEC has no certificates. It uses the tree that is there already.
        list: There are millions, and they change. A resolver is given just one.

  - say: The parent publishes a hash of the child's key, in a record of type DS, and signs that with its own key.
    task:
      goal: Get the DS record of example.com first-hand, from the server that holds it. ps lists the servers.
      asked:
        question: example.com DS
        expect: { authoritative: true, status: NOERROR }
        else: That is no first-hand answer. Which zone is the DS record in?
      hints: [It has the child's name but is in the parent's zone., "Type: dig @COM example.com DS"]
      solution: dig @COM example.com DS
      right: [dig @COM example.com DS +dnssec]
      wrong: [dig example.com DS, dig @NS1-EXAMPLE example.com DS]
    explain: >
      The root vouches for com in the same way, and the resolver was given the root's key in advance, as its trust anchor.
      When every link of that chain holds, it sets the flag ad.

  - say: example.org is not signed, so org has no DS for it.
    predict:
      question: What does a validating resolver do with www.example.org?
      observe: status
      options: { NOERROR: "It answers, without ad", SERVFAIL: It refuses to answer }
      replies:
        SERVFAIL: Most domains are not signed. org proves that it has no DS, so the resolver knows that no signature is due.
    ask: dig www.example.org +dnssec
    expect: { secure: false }

  - say: >
      A "no" must be proved too, or a forger could make names vanish. A zone is usually signed in advance, and cannot have a
      signature for every name that is missing. So it signs the gaps: an NSEC record gives the next name that does exist.
    ask: dig mail.example.com NSEC
    explain: After mail comes ns1. So this one record, with its signature, proves that there is no news.example.com.
