version: 1
title: Replace a key
lab: signed
view: answer
steps:
  - say: >
      example.com has two keys. The key-signing key, or KSK, is the one in the parent's DS, and signs only the zone's keys.
      The zone-signing key, or ZSK, signs all the rest. We want to replace the ZSK. A resolver has just cached the keys, for an hour.
    ask: dig www.example.com

  - say: A hasty administrator publishes the new key, and at once signs with it.
    predict:
      question: What does that resolver say about another name, mail.example.com?
      observe: status
      options: { NOERROR: The address, SERVFAIL: A failure }
      replies:
        NOERROR: A resolver with an empty cache would. This one gets a new signature, and has only the old keys to check it with.
    do: [rollover example.com zsk, rollover example.com zsk]
    ask: dig mail.example.com

  - say: After an hour the old keys have left every cache, and the rollover can be finished.
    do: [clock advance 1h, rollover example.com zsk, clock advance 1h]
    ask: dig mail.example.com
    expect: { status: NOERROR }

  - say: >
      Next year it is your turn, and again a resolver has just cached the keys. "rollover example.com zsk" takes one step at a time,
      and "clock advance" waits.
    task:
      goal: Get as far as signing with a new key, without a failure for that resolver's clients.
      commands: [rollover, clock]
      throughout:
        - ask: client-{n}.example.com A
          expect: { status: NXDOMAIN }
          else: The resolver's clients got SERVFAIL after one of your steps.
      checks:
        - do: rollover example.com zsk
          said: step 3 of 3
          else: The zone is not at the step where the new key signs.
      hints: ["Publish the key, wait out the TTL of the old DNSKEY set, and then sign.", The wait is an hour.]
      solution: [rollover example.com zsk, clock advance 1h, rollover example.com zsk]
      right:
        - [rollover example.com zsk, clock advance 1h, clock advance 1h, rollover example.com zsk]
        - [rollover example.com zsk, clock advance 30m, clock advance 31m, rollover example.com zsk]
      wrong:
        - [rollover example.com zsk, rollover example.com zsk, clock advance 1h]
        - [dig example.com MX, rollover example.com zsk, rollover example.com zsk]
        - [clock advance 2h, rollover example.com zsk, rollover example.com zsk]
    explain: >
      It is the same rule as for moving a site: at every moment, old data in a cache must still work with the new. Replacing the KSK
      has one more party, since the parent must change its DS.
