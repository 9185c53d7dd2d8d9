version: 1
title: Poisoning a cache
lab: attacks
view: answer
steps:
  - say: >
      A resolver believes the first response that comes from the right address, to the right port, with the right id. Over UDP
      anyone can write any sender's address. This lab's resolver is from the 1990s: it always uses one port, and counts its ids up.
      An attacker wants it to give a false address for www.bank.test, but cannot see its traffic with the bank.
    predict:
      question: Can the attacker get a forged response accepted?
      observe: said The attack succeeded
      options: { "yes": "Yes", "no": "No, not without seeing the query" }
      replies:
        "no": It can have the resolver ask the attacker's own server first. That shows the port, and the id that is due next.
    do: attack off-path
    explain: The false record is now in the cache, and every client of this resolver gets it. That is cache poisoning.

  - say: >
      A server's defences are switches here. "switch" alone lists those that are set, and "switch SERVER NAME=VALUE" sets one.
      The resolver has ids=sequential|random, ports=fixed|random, bailiwick=off|on and validation=off|on.
    task:
      goal: Stop that attack, by leaving the attacker nothing to foresee. "attack off-path" plays it again.
      commands: [switch, attack]
      checks:
        - { do: attack off-path, said: The attack failed, else: A forged response is still accepted. }
      hints: ["The settings are ids=random and ports=random.", "Type: switch RESOLVER ids=random ports=random"]
      solution: switch RESOLVER ids=random ports=random
      right:
        - [switch RESOLVER ports=random, switch RESOLVER ids=random]
      wrong: [switch RESOLVER ids=random, switch RESOLVER ports=random, switch RESOLVER validation=on]
    explain: >
      An id has only 16 bits. In 2008 Dan Kaminsky showed that this is too few: by asking for one made-up name after another, an
      attacker gets as many tries as it likes. A random port multiplies the guesses by tens of thousands.

  - say: Now the attacker sits on the path, perhaps in a router, and reads each query as it passes.
    predict:
      question: Do the random id and port stop it?
      observe: said The attack succeeded
      options: { "no": "Yes, the odds are too small", "yes": "No" }
      replies:
        "no": The odds matter only to someone who has to guess. This attacker copies both from the query.
    do: attack on-path

  - say: The bank's zone is signed with DNSSEC, but this resolver does not check signatures.
    task:
      goal: Stop the attacker on the path. "attack on-path" plays the attack again.
      commands: [switch, attack]
      checks:
        - { do: attack on-path, said: The attack failed, else: A customer can still be sent to the attacker. }
        - { do: attack off-path, said: The attack failed, else: The first attack works again. Keep its defences too. }
      hints:
        [Only one defence does not rest on a secret that travels in the query., "Type: switch RESOLVER validation=on"]
      solution: switch RESOLVER validation=on
      right:
        - [switch RESOLVER case=random, switch RESOLVER validation=on]
      wrong: [switch RESOLVER case=random, switch RESOLVER bailiwick=on, switch RESOLVER validation=on ids=sequential]
    explain: >
      The attacker can still spoil a lookup, but cannot sign a false address. That protects only signed zones, behind resolvers that
      validate, so the random ids and ports are still needed.
