# yaml-language-server: $schema=../docs/topology.schema.json
# A home network with no DNS server. Each device answers for its own names, by multicast (RFC 6762 and RFC 6763).
# The link is this machine's loopback, so nothing reaches a real network.
version: 1
name: lan
description: Devices that find each other with no server. The two printers both want the name "Printer".
try:
  - SPEAKER speaker.local A
  - PRINTER-A _ipp._tcp.local PTR
  - PRINTER-B _ipp._tcp.local PTR
servers:
  # Both probe for the same name as the lab starts. One wins the tie, and the other becomes "Printer (2)".
  PRINTER-A:
    address: 10.0.5.10
    mdns: { publish: Printer, type: _ipp._tcp, port: 631, txt: [paper=A4, colour] }
  PRINTER-B:
    address: 10.0.5.11
    mdns: { publish: Printer, type: _ipp._tcp, port: 631, txt: [paper=Letter] }

  # An instance's name is for people: it may hold spaces, dots and any letter.
  SPEAKER:
    address: 10.0.5.20
    mdns: { publish: Kitchen speaker v2.1, type: _raop._tcp, port: 7000 }

  # It asks which types there are, then for each type's instances, and keeps listening. Stop a device to see its goodbye.
  LAPTOP:
    address: 10.0.5.100
    mdns: { browse: all }
