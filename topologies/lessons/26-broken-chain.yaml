version: 1
title: When the chain breaks
lab: signed
view: answer
steps:
  - say: >
      Signatures run out, here after 30 days, so a signed zone must be signed again and again. The job that does that for
      example.com dies, and nobody notices. Nothing else changes, and a month passes.
    predict:
      question: What does a client of the validating resolver get?
      observe: status
      options: { NOERROR: "The address, without ad", NXDOMAIN: '"No such name"', SERVFAIL: A failure }
      replies:
        NOERROR: The DS in com says that this zone is signed. If a bad signature were let through, a forger would just send one.
        NXDOMAIN: The resolver has no proof of that either. It knows only that it cannot trust what it got.
    do: [fault NS1-EXAMPLE no-resign, clock advance 31d]
    ask: dig www.example.com
    explain: Such an answer is called bogus. For everyone behind a validating resolver, the domain is gone.

  - say: The lab's other resolver, TRUSTING, does not validate.
    predict:
      question: What do its clients get?
      observe: status
      options: { NOERROR: The address, SERVFAIL: The same failure }
      replies:
        SERVFAIL: The zone's servers answer as ever. Only someone who checks the signature sees anything wrong.
    ask: dig @TRUSTING www.example.com
    explain: So "it works for me, but not for them" is the usual sign of a DNSSEC fault.

  - say: >
      Not every resolver gives its reason, and SERVFAIL has many causes. dig's option +cd, for "checking disabled", asks a resolver
      not to validate. If the answer then comes, the fault is in DNSSEC.
    task:
      goal: Get the address of www.example.com out of RESOLVER, which has just refused it.
      asked: { question: www.example.com A, server: RESOLVER, expect: { status: NOERROR } }
      commands: []
      hints: ["Type: dig www.example.com +cd"]
      solution: dig www.example.com +cd
      right: [query www.example.com --cd]
      wrong: [dig @TRUSTING www.example.com, dig www.example.com +dnssec]

  - say: >
      The signing works again. Later the domain moves to a provider who does not sign, while its DS record stays in com.
    predict:
      question: What does a client of the validating resolver get now?
      observe: status
      options: { NOERROR: "The address, as for any unsigned zone", SERVFAIL: A failure }
      replies:
        NOERROR: A forger could strip the signatures too. Only the parent can say that a zone is unsigned, by having no DS.
    do: [fault --clear, fault NS1-EXAMPLE no-signatures, cache --flush]
    ask: dig www.example.com
    explain: |
      To turn DNSSEC off, have the DS removed first, wait out its TTL, and only then stop signing.

      For broken chains to mend yourself: dnslab puzzle my-puzzle --kind dnssec
