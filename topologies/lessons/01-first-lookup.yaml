version: 1
title: A first lookup
lab: course
steps:
  - say: >
      No server knows every name. Each holds one zone, and knows only who serves the zones just below it.
      A resolver finds an answer by asking its way down. Ours has just started, so its cache is empty, and all
      that it has been told is where the root servers are. We will ask it where mail for dcba.otpx. goes.
    predict:
      question: Whom does the resolver ask first?
      observe: hop 1
      options: { SSA-DCBA-OTPX: A server of dcba.otpx., SS-OTPX: A server of otpx., STp: A root server }
    ask: dcba.otpx MX
    expect: { hops: [STp, SS-OTPX, SSA-DCBA-OTPX] }
    explain: >
      Neither the root nor otpx. knew the answer. Each gave a referral: the names of the servers one level down, with
      their addresses. Only the third server had the zone, and answered with authority.

      The priority numbers in the trace are the course's way to say which server to try first. In the real DNS an NS record
      has none: a resolver picks among a zone's servers itself, and soon favours the fastest.

  - say: The resolver has kept those referrals. Now we ask for another name in the same domain, www.dcba.otpx.
    predict:
      question: Who is asked this time?
      observe: hop 1
      options: { STp: A root server again, SSA-DCBA-OTPX: A server of dcba.otpx., none: Nobody }
    ask: www.dcba.otpx A
    expect: { hops: 1 }
    explain: >
      A lookup starts at the deepest zone whose servers are known. That is why the real root servers are not crushed:
      most lookups never reach them.
