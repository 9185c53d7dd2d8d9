version: 1
title: Blocking
lab: internet
view: hops
steps:
  - say: >
      Whoever runs your resolver decides what you can find. FILTER forwards to the lab's resolver, but has a block list with
      ads.example.net on it. We ask it for a name under that, banner.ads.example.net.
    predict:
      question: How many servers does the filter ask?
      observe: hops
      options: { 0: None, 1: One, 4: Four or more }
      replies:
        1: It would forward any other name to the resolver. This one it answers from its list.
        4: A filter never walks from the root, and for this name it needs no answer at all.
    ask: FILTER banner.ads.example.net A
    expect: { status: NXDOMAIN }
    explain: A rule covers everything under its domain. The "no such name" is a lie, which the domain's own servers never hear of.

  - say: Trackers hide behind their customers' names. metrics.example.com. is on no list, but it is an alias for a name that is.
    predict:
      question: What does the client get?
      observe: status
      options: { NOERROR: The address, NXDOMAIN: '"No such name"' }
      replies:
        NOERROR: A filter that looked only at the question would let it through.
    ask: FILTER metrics.example.com A
    explain: The filter reads the answer as well as the question.

  - say: An application ignores the system's settings, and asks another resolver.
    predict:
      question: Is banner.ads.example.net. blocked for it?
      observe: status
      options: { NXDOMAIN: "Yes", NOERROR: "No" }
      replies:
        NXDOMAIN: The list is the filter's own. The name still exists for everyone else.
    ask: RESOLVER banner.ads.example.net A
    explain: Blocking in the DNS hides a name from those who use that resolver. It closes no door.

  - task:
      goal: Have the filter block shop.example.com, and leave the rest of example.com alone.
      files: blocked.txt
      checks:
        - {
            ask: FILTER shop.example.com A,
            expect: { status: NXDOMAIN },
            else: The filter still answers for shop.example.com.,
          }
        - { ask: FILTER www.example.com A, expect: { status: NOERROR }, else: That blocks www.example.com too. }
        - { ask: FILTER mail.example.com A, expect: { status: NOERROR }, else: That blocks mail.example.com too. }
        - {
            ask: FILTER ads.example.net A,
            expect: { status: NXDOMAIN },
            else: The filter no longer blocks ads.example.net.,
          }
      hints: [A line with a domain blocks it and everything under it., "Type: add shop.example.com"]
      solution: add shop.example.com
      right: [add 0.0.0.0 shop.example.com, add shop.example.com.]
      wrong:
        [add example.com, add shop.example.org, set 2 shop.example.com, [add mail.example.com, add shop.example.com]]
