version: 1
title: What a server gives away
lab: attacks
view: answer
steps:
  - say: >
      A query gets only the name that it asks for, so the bank thinks that its internal names are hidden. But a secondary gets the
      whole zone by a zone transfer, and the bank's server allows that to anyone.
    do: attack open-transfer
    task:
      goal: Close that door. "switch" alone lists what is set, and "switch SERVER NAME=VALUE" changes it.
      commands: [switch, attack]
      checks:
        - { do: attack open-transfer, said: The attack failed, else: Anyone can still copy the zone. }
      hints: [The switch transfers is either any or listed., "Type: switch BANK transfers=listed"]
      solution: switch BANK transfers=listed
      right: [switch bank transfers=listed]
      wrong: [switch RESOLVER transfers=listed, switch BANK rate=2]
    explain: Now only the listed addresses may copy it. A shared key, with TSIG, is safer still.

  - say: The zone is signed, and proves that a name is missing with an NSEC record, which gives the next name that exists.
    predict:
      question: Are the internal names hidden now?
      observe: said The attack succeeded
      options: { "no": "Yes, since transfers are refused", "yes": "No" }
      replies:
        "no": Each "no" gives away the next name. Ask for something just after that one, and you get the next.
    do: attack nsec-walk
    explain: NSEC3 gives hashes in place of names, but a name that can be guessed is still found. Put no secrets into a public zone.

  - say: >
      A server can also be turned on others. UDP does not check who sent a packet, so an attacker writes a victim's address on
      its queries, and picks a question with a large answer. The switch rate=N limits the like responses that one network gets in a second.
    do: attack amplification
    task:
      goal: Make the bank's server useless for that.
      commands: [switch, attack]
      checks:
        - {
            do: attack amplification,
            said: The attack failed,
            else: The victim still gets much more than the attacker sends.,
          }
        - {
            do: attack open-transfer,
            said: The attack failed,
            else: Anyone can copy the zone again. Keep that defence too.,
          }
      hints:
        [
          The attacker sends a hundred queries in a moment. A real client needs only one or two.,
          "Type: switch BANK rate=2",
        ]
      solution: switch BANK rate=2
      right: [switch BANK rate=1]
      wrong: [switch BANK rate=1000, switch RESOLVER rate=2, switch BANK rate=2 transfers=any]
    explain: >
      Past the limit, responses are dropped, or are tiny and say "ask again over TCP". A real client can do that. An attacker cannot,
      since TCP needs the sender's true address.
