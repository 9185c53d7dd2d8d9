version: 1
title: Iterative and recursive
lab: course
view: hops
steps:
  - say: >
      In an iterative lookup the resolver does all the asking. The course's PDU has a second way: with the flag R, a server
      that would refer asks the next server itself, and hands the answer back. No real root does that, as the last step
      will show. First the iterative way.
    predict:
      question: How many questions pass between servers?
      observe: hops
      options: { 1: One, 3: Three, 6: Six }
      replies:
        1: That takes a warm cache. This one is empty, so the walk starts at the root.
        6: There are six messages, but half of them are responses.
    ask: mail1.dcba.otpx A
    expect: { recursive: false }

  - say: Now the same question with R, from an empty cache.
    predict:
      question: In the course's protocol, will the root server itself send a question?
      observe: logged STp QE
      options: { "yes": "Yes", "no": "No, a root only refers" }
      replies:
        "no": That holds in the real DNS. In the course's protocol, R makes every server pass the question on.
    do: cache SR-ABCD-XPTO --flush
    ask: mail1.dcba.otpx A -r
    expect: { recursive: true, hops: 3 }
    explain: >
      There were three questions again, but each server asked one, and had to wait for all that happened below it.
      The resolver saw no referral, so it learnt nothing that helps with the next name. This chain is the course's way. In the
      real DNS a root only ever refers.

  - say: The real DNS has a similar flag, RD. We set it on an RFC 1035 question, and send that straight to a root.
    predict:
      question: How many servers does the root ask?
      observe: hops
      options: { 0: None; it just refers, 2: "Two, down to the domain" }
      replies:
        2: RD is only a wish. A server that does not offer recursion answers as if it were clear.
    ask: STp mail1.dcba.otpx A --protocol dns -r
    explain: >
      Real authoritative servers never do a client's work: a root could not keep state for the whole internet's lookups.
      Recursion there is only between a client and its resolver.

  - say: Back in the course's protocol, any server on the way takes the flag R. "query SERVER NAME -r" sets it.
    task:
      goal: Get the address of www.dcba.otpx from SS-OTPX, a server of otpx. that does not have that name itself.
      asked:
        question: www.dcba.otpx A
        server: SS-OTPX
        expect: { values: [200.0.2.4] }
        else: That is not the address. Without R, SS-OTPX only refers.
      hints: ["Type: query SS-OTPX www.dcba.otpx -r"]
      solution: query SS-OTPX www.dcba.otpx -r
      right: [dig @SS-OTPX www.dcba.otpx +recurse]
      wrong: [query SS-OTPX www.dcba.otpx, query www.dcba.otpx -r]
    explain: The chain began at SS-OTPX this time, and no resolver took part.
