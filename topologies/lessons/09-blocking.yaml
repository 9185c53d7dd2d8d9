version: 1
title: Blocking
lab: internet
steps:
  - say: >
      Whoever runs your resolver decides what you can find. FILTER forwards to the lab's resolver, but has a block list with
      ads.example.net on it. We ask it for a name under that, banner.ads.example.net.
    predict:
      question: How many servers does the filter ask?
      observe: hops
      options: { 0: None, 1: One, 4: Four or more }
    ask: FILTER banner.ads.example.net A
    expect: { status: NXDOMAIN }
    explain: A rule covers everything under its domain. The "no such name" is a lie, which the domain's own servers never hear of.

  - say: Trackers hide behind their customers' names. metrics.example.com. is on no list, but it is an alias for a name that is.
    predict:
      question: What does the client get?
      observe: status
      options: { NOERROR: The address, NXDOMAIN: '"No such name"' }
    ask: FILTER metrics.example.com A
    explain: The filter reads the answer as well as the question.

  - say: An application ignores the system's settings, and asks another resolver.
    predict:
      question: Is banner.ads.example.net. blocked for it?
      observe: status
      options: { NXDOMAIN: "Yes", NOERROR: "No" }
    ask: RESOLVER banner.ads.example.net A
    explain: Blocking in the DNS hides a name from those who use that resolver. It closes no door.
