version: 1
title: Who sees your lookups
lab: attacks
view: hops
steps:
  - say: A laptop in a café looks up debts.bank.test, which its owner would rather keep private. The zone is signed with DNSSEC.
    predict:
      question: Can someone else on the café's network read the name?
      observe: said network  debts.bank.test
      options: { "yes": "Yes", "no": "No, DNSSEC encrypts it" }
      replies:
        "no": DNSSEC signs answers, and encrypts nothing. Plain DNS can be read by anyone on the way.
    do: attack eavesdrop
    explain: Even the root's server learnt the whole name, though it needed only "test" to give its referral.

  - say: >
      There are two remedies. With QNAME minimisation a resolver tells each server only as much as it needs. With DNS over TLS or
      over HTTPS, a client encrypts what it sends to its resolver. Their switches are minimise=on and upstream=tls.
    task:
      goal: With "switch SERVER NAME=VALUE", see to it that only the resolver and the bank learn the name. "attack eavesdrop" shows who does.
      commands: [switch, attack]
      checks:
        - { do: attack eavesdrop, said: The attack failed, else: Someone else still learns the name. }
      hints:
        - Each remedy keeps it from different parties, so it takes both.
        - Type "switch RESOLVER minimise=on", and "switch LAPTOP upstream=tls".
      solution: [switch RESOLVER minimise=on, switch LAPTOP upstream=tls]
      right:
        - [switch LAPTOP upstream=https, switch RESOLVER minimise=on]
      wrong: [switch RESOLVER minimise=on upstream=tls]

  - say: This is the same lookup with both, from empty caches. See what each server is asked.
    do: [cache RESOLVER --flush, cache LAPTOP --flush]
    ask: dig @LAPTOP debts.bank.test

  - predict:
      question: Who can still see every name that the laptop looks up?
      answer: resolver
      options: { nobody: Nobody, resolver: Whoever runs the resolver, root: Whoever runs the root }
      replies:
        nobody: The encryption ends at the resolver, which must read a name to look it up.
        root: It now hears only of top-level domains, and only when the resolver has not cached them.
    explain: So encryption moves your trust from the network to the resolver. Choose that with care.
