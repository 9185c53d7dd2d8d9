version: 1
title: Delegate it
lab: bakery
view: hops
setup:
  - { file: bakery.zone, with: "www   A    198.51.100.80" }
steps:
  - say: Your zone is written, and NS1 answers for www.bakery.test. A customer now asks their resolver for it.
    predict:
      question: What does the customer get?
      observe: status
      options: { NOERROR: The address, NXDOMAIN: '"No such name"', SERVFAIL: A failure }
      replies:
        NOERROR: Anyone can set up a server with any zone. A resolver finds only those that a referral leads to.
        SERVFAIL: No server failed. The one for test looked in its zone, and gave a clear answer.
    ask: dig www.bakery.test
    explain: NS1 was never asked. The parent zone, test, has to hand the name over first. That is called delegation.

  - say: >
      In real life you fill in a form at your registrar, and the registry changes its zone. Here you do the registry's part.
      Lines 6 and 7 delegate another domain, host.test.
    task:
      goal: Delegate bakery.test to your server, ns1.bakery.test, at 198.51.100.1.
      files: test.zone
      checks:
        - do: cache --flush
          ask: www.bakery.test A
          expect: { values: [198.51.100.80] }
          else: 'A resolver cannot find www.bakery.test. To see why: "cache --flush", and "dig www.bakery.test +trace".'
        - ask: bakery.test SOA
          expect: { status: NOERROR, hops: [NS1] }
          else: The resolver is not sent to NS1. The parent should point to your zone, and not copy its records.
        - ask: REGISTRY bakery.test NS
          expect: { refers-to: [ns1.bakery.test.] }
          else: The parent must name your server as your own zone does. Its NS record must say ns1.bakery.test, and no other name.
        - ask: REGISTRY bakery.test NS
          expect: { glue: [198.51.100.1] }
          else: The glue for ns1.bakery.test must be 198.51.100.1, and no other address.
      hints:
        - An NS record at the child's name says who serves it. The origin here is test.
        - To find the address of ns1.bakery.test, a resolver would have to ask ns1.bakery.test. So the parent must give it.
        - Add "bakery NS ns1.bakery" and "ns1.bakery A 198.51.100.1".
      solution: [add bakery NS ns1.bakery, add ns1.bakery A 198.51.100.1]
      right:
        - [add ns1.bakery.test. A 198.51.100.1, add bakery.test. NS ns1.bakery.test.]
      wrong:
        - add www.bakery A 198.51.100.80
        - [add bakery NS other.bakery, add other.bakery A 198.51.100.1]
        - [add ns1.bakery A 198.51.100.7, add bakery NS ns1.bakery, add ns1.bakery A 198.51.100.1]
    explain: That address in the parent is called glue. If NS1 ever moves, it must be changed there too.

  - say: The delegation is in place. The customer tries again at once.
    predict:
      question: What does the customer get now?
      observe: status
      options: { NOERROR: The address, NXDOMAIN: Still "no such name" }
      replies:
        NOERROR: Someone on another resolver would. This one was told "no" a moment ago, and has cached that.
    ask: dig www.bakery.test

  - say: The SOA of test lets a "no" be cached for five minutes.
    do: clock advance 5m
    ask: dig www.bakery.test
    expect: { values: [198.51.100.80] }
    explain: Your domain is on the internet. You could hand a part of it to someone else in just the same way.
