version: 1
title: A first lookup
lab: course
view: hops
steps:
  - say: >
      This track uses a university course's simpler protocol, whose messages are lines of text, and a lab with made-up top-level
      domains. As in the real DNS, a resolver finds an answer by asking its way down. Ours has just started, so its cache is empty, and all
      that it has been told is where the root servers are. We will ask it where mail for dcba.otpx. goes.
    predict:
      question: Whom does the resolver ask first?
      observe: hop 1
      options: { SSA-DCBA-OTPX: A server of dcba.otpx., SS-OTPX: A server of otpx., STp: A root server }
      replies:
        SSA-DCBA-OTPX: It does not know yet where those servers are. Only otpx. can tell it.
        SS-OTPX: That comes second. It has to learn from someone where the servers of otpx. are.
    ask: dcba.otpx MX
    view: trace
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
      replies:
        STp: The root would only repeat a referral that is in the cache already.
        none: The cache has the domain's servers, but not this name.
    ask: www.dcba.otpx A
    expect: { hops: 1 }
    explain: >
      A lookup starts at the deepest zone whose servers are known. That is why the real root servers are not crushed:
      most lookups never reach them.

  - task:
      goal: See the course's PDU itself. Ask the root server STp for www.dcba.otpx, with "query SERVER NAME".
      asked: { question: www.dcba.otpx A, server: [STp, STs] }
      hints: ["Type: query STp www.dcba.otpx"]
      solution: query STp www.dcba.otpx
      right: [query STs www.dcba.otpx, query STp dcba.otpx MX]
      wrong: [query www.dcba.otpx, query STp www.abcd.xpto]
    view: dig
    explain: >
      That is the course's referral: code 2 and no values, with the next servers as authorities and their addresses as extra values.
      The real DNS would say NOERROR.
