version: 1
title: Service discovery
lab: lan
view: hops
steps:
  - say: >
      A home network has no zone and no administrator. Under .local each device answers for itself, and questions are sent to
      everyone. Two printers are switched on together, and both want the name "Printer".
    predict:
      question: What happens?
      observe: logged PRINTER-A mdns-conflict
      options: { "no": Both are called Printer, "yes": One takes another name }
      replies:
        "no": Then nobody could choose between them. A device checks that a name is free before it uses it.
    wait: 6s
    show: [mdns-probe, mdns-conflict, mdns-announce, mdns-found]
    explain: >
      Before a device uses a name it probes for it, three times. These two probed at once, so they compared their records, and
      the one whose bytes sort later won. No referee was needed.

  - say: >
      Finding a service takes ordinary records. A PTR leads from a type to its instances, an SRV from an instance to a host and
      port, and an A to an address. We ask the speaker for the first of these.
    ask: SPEAKER _raop._tcp.local PTR
    expect: { count: 1 }

  - say: The laptop has cached the speaker's PTR record, with a TTL of 75 minutes. Now the speaker is shut down in good order.
    predict:
      question: Two seconds later, has the laptop dropped it?
      observe: logged LAPTOP mdns-lost
      options: { "yes": "Yes", "no": "No, not until its TTL runs out" }
      replies:
        "no": That is so in the rest of the DNS. Here the speaker can reach every cache with one packet.
    do: stop SPEAKER
    wait: 2s
    show: [mdns-goodbye, mdns-lost]
    explain: >
      Its last act was a goodbye: its records again, with a TTL of 0. Every cache on the link hears that, which a server in the
      hierarchy could never arrange. Had its plug been pulled, the laptop would have waited for the TTL.

  - say: PRINTER-B kept the name, so its instance is Printer._ipp._tcp.local. With no resolver here, you ask the device itself.
    task:
      goal: Find the host and the port to which that printer's jobs are sent.
      asked: { question: Printer._ipp._tcp.local SRV, expect: { count: 1 } }
      hints:
        [An SRV record leads from an instance to its host and port., "Type: dig @PRINTER-B Printer._ipp._tcp.local SRV"]
      solution: dig @PRINTER-B Printer._ipp._tcp.local SRV
      right: [query PRINTER-B printer._ipp._tcp.local SRV]
      wrong: [dig @PRINTER-B _ipp._tcp.local PTR]
    explain: The port is 631, after a priority and a weight. An A query for that host would end the search.
