version: 1
title: Reverse lookups
lab: course
view: hops
steps:
  - say: >
      To find the name of an address, the address is made into a name and looked up like any other. The course's tree for that is
      in-addr.reverse.; the real DNS has in-addr.arpa., and ip6.arpa. for IPv6. We want the name of 10.0.9.11.
    predict:
      question: Which name is asked for?
      observe: logged SR-ABCD-XPTO ;11.9.0.10.in-addr.reverse.,
      options: { "no": 10.0.9.11.in-addr.reverse., "yes": 11.9.0.10.in-addr.reverse. }
      replies:
        "no": Then the host's own number would be nearest to the root, and no network could be handed to its owner.
    ask: -x 10.0.9.11
    expect: { values: [dossa.dcba.otpx.] }
    explain: >
      A name grows more specific to the left, and an address to the right. Turned round, an address can be delegated a byte at
      a time, to whoever was given that network.

  - say: www.abcd.xpto. has the address 200.0.1.4.
    predict:
      question: What does a reverse lookup of 200.0.1.4 give?
      observe: status
      options: { NOERROR: www.abcd.xpto., NXDOMAIN: '"No such name"' }
      replies:
        NOERROR: That would need a PTR record, and nobody has written one.
    ask: -x 200.0.1.4
    explain: >
      The reverse tree is not worked out from A records. It is separate data, often kept by other people, and can be missing
      or wrong. Whoever trusts a PTR record should look its name up again, and see that the address comes back.

  - task:
      goal: Find the name of 10.0.8.10.
      asked: { question: -x 10.0.8.10, expect: { status: NOERROR } }
      hints: ["Ask for the PTR of the reversed name, or let -x write it for you.", "Type: query -x 10.0.8.10"]
      solution: query -x 10.0.8.10
      right: [dig PTR 10.8.0.10.in-addr.reverse]
      wrong: [dig 10.0.8.10, query -x 10.0.9.11]
