# A new domain, bakery.test., that nobody has delegated yet. The lessons on running a domain build it up from here.
version: 1
name: bakery
protocol: dns
resolver: RESOLVER
servers:
  ROOT: { address: 192.0.2.1, config: root.conf }
  REGISTRY: { address: 192.0.2.2, config: registry.conf }
  NS1: { address: 198.51.100.1, config: ns1.conf }
  HOSTING: { address: 203.0.113.1, config: hosting.conf }
  RESOLVER: { address: 192.0.2.53, config: resolver.conf }
