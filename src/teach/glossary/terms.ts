// The glossary's text, under the lesson that teaches each term. A key is the term, and then its other names.

export const TERMS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  "open-a-site": {
    "DNS, Domain Name System":
      "The internet's directory. It turns a name such as example.com into an IP address, a mail server or other data. No server has all of it: it is split into zones (RFC 1034).",
    "domain name, domain":
      "A name such as www.example.com, read from the right: com, then example within it, then www. A domain is a name with everything under it. Upper and lower case count as the same.",
    label: "One part of a domain name, between dots. It has at most 63 bytes, and the whole name at most 255.",
    "IP address, IPv4, IPv6":
      "The number to which packets are sent. IPv4 has 32 bits, written like 192.0.2.10; IPv6 has 128, written like 2001:db8::10.",
    "server, host":
      "A server is a program that waits for questions and answers them, or the machine that it runs on. A host is any machine on a network.",
    "resolver, recursive resolver, SR":
      "The server that finds answers for clients. It asks its way down from the root, and keeps what it learns in a cache. Your network or provider usually runs one.",
    "stub resolver, stub, client":
      "The small part of an operating system or program that sends a query to a resolver, and waits for the whole answer.",
    "root, root server":
      "The top of the tree of names, written as a lone dot. Its zone says who serves each top-level domain. The real one has 13 named servers, each of them run in many places.",
    "top-level domain, TLD": "A domain just under the root, such as com, org or pt.",
    zone: "The part of the tree of names that one owner runs as a unit: a domain, less whatever it has handed to others by delegation.",
    "record, resource record, RR":
      "One fact in the DNS: a name, a TTL, a class (nearly always IN, for internet), a type and data. For example: example.com. 3600 IN A 192.0.2.10",
    "A record, A": "A record that gives a name's IPv4 address.",
    AAAA: "A record that gives a name's IPv6 address. It is four times as long as an A record's (RFC 3596).",
    "query, lookup, response":
      "A message that asks for the records of one name and type. The message that comes back is the response. A lookup is all the work of finding an answer, and may take many queries.",
  },
  "reading-dig": {
    dig: "The usual tool for sending a query and reading the response: dig @SERVER NAME TYPE. It comes with BIND. dnslab query takes the same words, and prints the same layout.",
    "authoritative server, authoritative, name server, nameserver":
      "A server that holds a zone and answers from it, not from a cache. Its answers have the AA flag.",
    flag: "One bit in a message's header, which says yes or no. dig lists those that are set, such as qr, aa, rd and ra.",
    AA: "Authoritative answer: the flag by which a server says that the answer comes from a zone that it holds.",
    "RD, RA":
      "Two flags. Recursion desired (RD), in a query, asks the server to find the whole answer. Recursion available (RA), in a response, says that it offers that.",
    QR: "The flag that is clear in a query and set in a response.",
    "NOERROR, RCODE, response code, status":
      "The response code, which dig calls the status, says how a query went. NOERROR (0) is the usual one, and need not come with an answer: NODATA and a referral have it too.",
    "section, answer section, authority section, additional section":
      "A message has four. Question says what was asked; answer has the records asked for; authority has a referral's NS records or a denial's SOA; additional has extras such as glue.",
    "FQDN, final dot, trailing dot":
      "A fully qualified domain name is written out up to the root, and so ends in a dot. In a zone file, a name without that dot has the origin added to it.",
  },
  "be-the-resolver": {
    referral:
      "A response that says whom to ask next. It has no answer, but the NS records of a zone closer to the name, often with glue.",
    NS: "A record that names an authoritative server of a zone. The set stands both in the zone and, as its delegation, in the parent.",
    "root hints, priming":
      "Root hints are the list of root servers that a resolver starts with. Priming is its first query, which asks one of them for the current list (RFC 9609).",
  },
  caching: {
    "cache, caching, cached":
      "A resolver's memory of earlier answers and referrals. Each is reused until its TTL runs out, and nobody can call it back sooner.",
    "TTL, time to live":
      "The number of seconds for which a record may be kept in a cache. The zone's owner sets it, and a cache counts it down.",
  },
  "negative-caching": {
    NXDOMAIN:
      "The response code (3) for a name that does not exist, with any type. Nothing exists under it either (RFC 8020).",
    NODATA:
      "The name exists, but has no record of that type. It has no code of its own: it is NOERROR with no answer, and usually the zone's SOA.",
    "negative caching":
      "Keeping an NXDOMAIN or NODATA in the cache. It lasts for the SOA record's last number, or that record's TTL if that is less (RFC 2308).",
  },
  aliases: {
    "CNAME, alias, canonical name":
      "A record that makes its name an alias of another, for every type. The name can have no other data beside it, DNSSEC's apart, so a zone's apex cannot be one (RFC 2181).",
    DNAME: "A record that redirects every name under its own to the same name under another domain (RFC 6672).",
    apex: "The top name of a zone, where its SOA and NS records are. A zone file writes it as @.",
  },
  mail: {
    MX: "A record that names a host which takes a domain's mail, with a preference. Senders try the lowest number first. The host must have an address, and not be an alias (RFC 5321).",
    TXT: "A record that holds text, in strings of up to 255 bytes. It carries SPF, DKIM, DMARC and proofs that one owns a domain.",
    SPF: "A TXT record that starts with v=spf1, and lists the hosts that may send a domain's mail. A name may have only one (RFC 7208).",
    "DKIM, DMARC":
      "Two more uses of TXT for mail. DKIM publishes the key that checks a message's signature. DMARC says what to do with mail that neither DKIM nor SPF ties to the domain in its From line.",
  },
  wildcards: {
    wildcard:
      "A record whose name starts with the label *. It answers for names under its parent that do not exist, but never for one that does, nor for names under that one (RFC 4592).",
    "empty non-terminal":
      "A name with no records of its own, which exists because a name under it does. It gives NODATA, and not NXDOMAIN.",
  },
  "several-addresses": {
    "RRset, record set":
      "All the records of one name and type. They share one TTL, have no order, and are sent, cached and signed together (RFC 2181).",
    "round robin":
      "Giving a name several addresses, and varying their order, to spread clients over them. The DNS does not check that any of them works.",
  },
  packet: {
    packet: "A small parcel of bytes that crosses a network by itself, with the addresses of its sender and receiver.",
    "hexadecimal, hex":
      "Numbers in base 16, with a to f as the digits 10 to 15. A byte takes two digits: c0 is 12 times 16, or 192.",
    header:
      "The first 12 bytes of a message: an id that pairs a response with its query, the flags and response code, and a count for each section.",
    "compression, pointer":
      "A name that a message already has can be replaced by a pointer: two bytes that start with the bits 11, and give the earlier name's place (RFC 1035).",
    FORMERR: "The response code (1) for a query that the server could not read.",
  },
  "udp-and-tcp": {
    port: "A number from 0 to 65535 that picks one of the programs at an IP address. DNS servers listen on port 53.",
    UDP: "The transport of most queries: one packet each way, to port 53, with no connection. A lost one is just sent again.",
    TCP: "The transport for large responses and zone transfers: a connection to port 53, on which each message follows its length in two bytes. Every server must offer it (RFC 7766).",
    "TC, truncated, truncation":
      "The flag by which a server says that its response did not fit in UDP. The asker then repeats the query over TCP.",
    "EDNS, OPT":
      "An extension that travels as an OPT record in the additional section. It allows UDP messages over 512 bytes, and carries more flags and options (RFC 6891).",
  },
  "write-a-zone": {
    "zone file, master file":
      "A zone as text, with a record on each line. A semicolon starts a comment, $TTL sets the usual TTL, and $ORIGIN the origin.",
    origin:
      "The name that a zone file adds to every name that lacks a final dot. It is usually the zone's own, and @ stands for it.",
    SOA: "Start of authority: the one record that heads a zone. It has the primary's name, the keeper's mail address, the serial, the timers refresh, retry and expire, and the time for negative caching.",
  },
  delegate: {
    "delegation, zone cut":
      "The NS records by which a parent zone hands a name, and all under it, to other servers. They are what a referral carries.",
    "registrar, registry":
      "A registry runs a top-level domain's zone. A registrar sells names in it, and passes your NS records, glue and DS on to the registry.",
    "glue, glue record":
      "The address of a child zone's name server, kept in the parent and sent with the referral. Without it, a server whose name is inside its own zone could never be found.",
  },
  "add-a-secondary": {
    "primary, SP":
      "The authoritative server on which a zone is edited. In a config, an SP line tells a secondary where its primary is.",
    "secondary, SS":
      "An authoritative server that copies its zone from a primary. To a resolver the two are equal. In a config, an SS line tells a primary who may copy.",
    serial:
      "A zone's version number, in its SOA. A secondary copies the zone only when the primary's serial is higher than its own.",
    "zone transfer, AXFR, IXFR":
      "How a secondary copies a zone. AXFR sends all of it over TCP (RFC 5936), and IXFR only what has changed (RFC 1995).",
    NOTIFY:
      "A message from a primary that tells a secondary to check the serial now, and not wait for its next refresh (RFC 1996).",
    TSIG: "A signature on one message, made with a secret that both ends share. It guards zone transfers and updates, and hides nothing (RFC 8945).",
  },
  "move-a-site": {
    propagation:
      "What people call the wait after a change. Nothing spreads to resolvers: each cache just keeps the old record until its TTL runs out.",
  },
  glue: {
    "lame delegation, lame":
      "A delegation to a server that does not serve the zone. Resolvers move on to the next one, so it can go unnoticed.",
  },
  "debug-a-domain": {
    SERVFAIL:
      "The response code (2) for a lookup that failed: no server of the zone gave a usable response, or DNSSEC found the answer bogus. The name may well exist.",
    REFUSED:
      "The response code (5) of a server that will not answer: it does not hold the zone, or does not serve that client.",
    "Extended DNS Error, EDE, extended error":
      "An EDNS option that gives the reason for a response code, as a number and a text (RFC 8914).",
  },
  "first-lookup": {
    PDU: "Protocol data unit: a message. In dnslab it means the course's own format, in text or binary, which is simpler than the real one of RFC 1035.",
  },
  "iterative-recursive": {
    "iterative, recursive, recursion":
      "Two ways to serve a query. A recursive server finds the whole answer for the asker. In an iterative lookup the asker gets a referral, and follows it. A real resolver is asked the first way, and works the second.",
  },
  expiry: {
    "refresh, retry, expire":
      "A secondary's timers, in the SOA. It checks the serial every refresh, or every retry after a failure, and stops answering once expire has passed with no good check.",
  },
  reverse: {
    "PTR, reverse lookup":
      "A record that points to a name. A reverse lookup finds the name of 192.0.2.10 by asking for the PTR of 10.2.0.192.in-addr.arpa.",
  },
  signatures: {
    DNSSEC:
      "Signatures on a zone's records, by which a resolver can tell that they are the owner's. It encrypts nothing (RFC 4033).",
    "RRSIG, signature":
      "A record with the signature of one RRset. It names the key that made it, and is valid between two dates.",
    DNSKEY: "A record with one of a zone's public keys. A number called the key tag helps to tell them apart.",
    DS: "Delegation signer: a record in the parent zone with a hash of the child's DNSKEY. The parent signs it, and so vouches for that key.",
    "chain of trust, trust anchor":
      "A resolver trusts one key in advance, its trust anchor, which is usually the root's. The chain leads down from there: each zone signs the DS of the next.",
    "AD, DO, CD":
      "DNSSEC's flags. DO (DNSSEC OK) asks for the signatures. AD (authentic data) says that the resolver has validated the answer. CD (checking disabled) asks for the data even if it is bogus.",
    "NSEC, NSEC3":
      "Signed proof that something does not exist. An NSEC record gives a name's types and the next name in the zone, so nothing lies between. NSEC3 (RFC 5155) does the same with hashes of the names.",
  },
  "broken-chain": {
    "validation, secure, insecure, bogus":
      "A resolver's check of the chain of trust. An answer is secure if every link holds, insecure if the chain provably ends above it, and bogus if a link is broken. A bogus one becomes SERVFAIL.",
  },
  "dynamic-update": {
    "dynamic update, nsupdate":
      "A message that asks a zone's primary to add or delete records while it runs (RFC 2136). It is usually signed with TSIG.",
    prerequisite:
      "A condition in a dynamic update, such as that a name does not exist yet. If one is not met, nothing is changed.",
    journal: "The file in which a primary keeps the updates of a zone, so that they are still there after a restart.",
  },
  "key-rollover": {
    "KSK, ZSK, key-signing key, zone-signing key":
      "Many zones have two keys. The key-signing key (KSK) signs the DNSKEY set, and is the one in the parent's DS. The zone-signing key (ZSK) signs the rest, and can be replaced without the parent.",
    rollover:
      "Replacing a key in steps, with a wait after each, so that no cache ever holds a signature without its key (RFC 6781).",
  },
  poisoning: {
    "cache poisoning, poisoning, spoofing":
      "Getting a resolver to cache a forged record, which it then gives to all its clients. Random ids and ports make that hard for someone who cannot see the query (RFC 5452), and DNSSEC exposes it.",
    bailiwick:
      "The zone that a server was asked about. A resolver drops the records in its response that lie outside it.",
    "Kaminsky attack, Kaminsky":
      "Cache poisoning by asking for one made-up name after another, each a new chance to guess the id, with a forged referral that takes over the domain. It was made public in 2008.",
    "DNS cookie, cookie":
      "A value in an EDNS option that the other side must repeat, which a forger who cannot see the traffic does not know (RFC 7873).",
  },
  exposure: {
    amplification:
      "Sending small queries over UDP with a victim's address as the sender, so that the large responses flood the victim.",
    "rate limiting, RRL":
      "A server's limit on like responses to one network. The rest are dropped or truncated, which blunts amplification.",
    rebinding:
      "An attack in which a name first gives the attacker's address, and then one in the victim's own network, so that a script in a browser can reach that.",
  },
  privacy: {
    "DNS over TLS, DoT, DNS over HTTPS, DoH":
      "Encryption of the queries between a client and its resolver: over TLS on port 853 (RFC 7858), or over HTTPS (RFC 8484). The resolver still sees every name.",
    "QNAME minimisation, minimisation, QNAME minimization":
      "A resolver tells each server only as much of the name as it needs for a referral (RFC 9156).",
  },
  blocking: {
    forwarder:
      "A server that passes its clients' queries on to a resolver, and does not walk from the root itself. Most home routers are one. BIND uses the word for the resolver that gets them.",
    "block list, blocklist, filter":
      "A list of domains for which a resolver gives a false answer, such as NXDOMAIN, so that its clients do not reach them.",
  },
  "service-discovery": {
    "mDNS, multicast DNS":
      "Names under .local with no server. A query goes to every device on the link, on port 5353, and the name's owner answers (RFC 6762).",
    "DNS-SD, service discovery":
      "Finding services with plain records: a PTR from a type to each instance, and an SRV and a TXT for that instance (RFC 6763).",
    SRV: "A record that gives the host and port of a service, with a priority and a weight (RFC 2782).",
  },
};
