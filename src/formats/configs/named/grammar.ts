// Every keyword of BIND 9.18's named.conf: where it may stand, and what follows it.

import {
  BOOLEAN,
  block,
  type Clauses,
  choice,
  clauses,
  DURATION,
  FOREIGN,
  FRACTION,
  type Group,
  IP,
  IPV4,
  IPV6,
  list,
  NAME,
  NETWORK,
  NOTHING,
  NUMBER,
  oneOf,
  optional,
  PERCENTAGE,
  PORT_NUMBER,
  QUOTED,
  repeated,
  SIZE,
  type Syntax,
  sequence,
  WORD,
} from "./syntax";

export const MATCH_LIST: Syntax = { kind: "list", element: () => MATCH_ELEMENT };
const MATCH_ELEMENT = sequence(
  optional("!"),
  choice(MATCH_LIST, sequence("key", NAME), sequence("geoip", NAME, repeated(NAME)), NETWORK, NAME),
);

const DSCP = optional("dscp", NUMBER);
const PORT = sequence(optional("port", PORT_NUMBER), DSCP);
const ANY_PORT = optional("port", choice(PORT_NUMBER, "*"));
const NAMES = list(NAME);
const SERVERS = sequence(PORT, list(choice(sequence(IP, PORT), NAME), optional("key", NAME), optional("tls", NAME)));
const SEVERITY = oneOf("fail warn ignore");
const LIMIT = oneOf("default unlimited", SIZE);
const PATH_OR_NONE = choice(QUOTED, "none");
const source = (ip: Syntax): Syntax => sequence(choice(ip, "*"), ANY_PORT, DSCP);
const querySource = (ip: Syntax): Syntax =>
  choice(sequence("address", source(ip)), source(ip), sequence("port", choice(PORT_NUMBER, "*"), DSCP));
/** Pairs of a keyword and its value, in any order. */
const pairs = (...groups: readonly Group[]): Syntax =>
  repeated(choice(...groups.map(([keywords, syntax]) => sequence(oneOf(keywords), syntax))));

/** The settings of a zone that `options` and a view may give for all their zones, by the types of zone that take them. */
const INHERITED: Readonly<Record<string, readonly Group[]>> = {
  primary: [
    ["allow-update", MATCH_LIST],
    ["check-dup-records check-mx check-mx-cname check-srv-cname", SEVERITY],
    ["check-integrity check-sibling check-wildcard dnssec-secure-to-insecure", BOOLEAN],
    ["check-spf", oneOf("warn ignore")],
    ["serial-update-method", oneOf("date increment unixtime")],
  ],
  "primary redirect": [["max-zone-ttl", choice("unlimited", DURATION)]],
  "primary secondary": [
    ["auto-dnssec", oneOf("allow maintain off")],
    ["dnskey-sig-validity dnssec-loadkeys-interval sig-signing-nodes sig-signing-signatures sig-signing-type", NUMBER],
    ["dnssec-dnskey-kskonly notify-to-soa nsec3-test-zone update-check-ksk", BOOLEAN],
    ["dnssec-policy", NAME],
    ["dnssec-update-mode", oneOf("maintain no-resign")],
    ["key-directory", QUOTED],
    ["parental-source", source(IPV4)],
    ["parental-source-v6", source(IPV6)],
    ["sig-validity-interval", sequence(NUMBER, optional(NUMBER))],
  ],
  "primary secondary stub": [["dialup", oneOf("notify notify-passive passive refresh", BOOLEAN)]],
  "primary secondary mirror": [
    ["allow-transfer", sequence(pairs(["port", PORT_NUMBER], ["transport", NAME]), MATCH_LIST)],
    ["also-notify", SERVERS],
    ["alt-transfer-source notify-source", source(IPV4)],
    ["alt-transfer-source-v6 notify-source-v6", source(IPV6)],
    ["max-ixfr-ratio", choice("unlimited", PERCENTAGE)],
    ["max-journal-size", LIMIT],
    ["max-transfer-idle-out max-transfer-time-out notify-delay", NUMBER],
    ["notify", choice(BOOLEAN, "explicit", "primary-only", "master-only")],
    ["zero-no-soa-ttl", BOOLEAN],
  ],
  "primary secondary mirror stub redirect": [
    ["masterfile-format", oneOf("raw text")],
    ["masterfile-style", oneOf("full relative")],
  ],
  "primary secondary mirror stub static-stub redirect": [
    ["allow-query allow-query-on", MATCH_LIST],
    ["max-records max-records-per-type max-types-per-name", NUMBER],
    ["zone-statistics", oneOf("full terse none", BOOLEAN)],
  ],
  "primary secondary stub static-stub forward": [
    ["forward", oneOf("first only")],
    ["forwarders", sequence(PORT, list(IP, PORT))],
  ],
  "secondary mirror": [
    ["allow-notify allow-update-forwarding", MATCH_LIST],
    ["request-expire request-ixfr try-tcp-refresh", BOOLEAN],
  ],
  "secondary mirror stub": [
    ["max-refresh-time max-retry-time min-refresh-time min-retry-time", NUMBER],
    ["max-transfer-idle-in max-transfer-time-in", NUMBER],
    ["multi-master use-alt-transfer-source", BOOLEAN],
    ["transfer-source", source(IPV4)],
    ["transfer-source-v6", source(IPV6)],
  ],
};

const UPDATE_RULE = sequence(
  oneOf("grant deny"),
  NAME,
  choice(
    "zonesub",
    sequence(
      oneOf(`name subdomain wildcard self selfsub selfwild tcp-self 6to4-self external ms-self ms-selfsub ms-subdomain \
ms-subdomain-self-rhs krb5-self krb5-selfsub krb5-subdomain krb5-subdomain-self-rhs`),
      NAME,
    ),
  ),
  repeated(NAME),
);

/** The settings that only a zone has, in the same way. */
const OWN: Readonly<Record<string, readonly Group[]>> = {
  primary: [["update-policy", choice("local", list(UPDATE_RULE))]],
  "primary secondary": [
    ["inline-signing", BOOLEAN],
    ["parental-agents", SERVERS],
  ],
  "primary secondary redirect": [["dlz", NAME]],
  "primary secondary mirror": [
    ["ixfr-from-differences", BOOLEAN],
    ["journal", QUOTED],
  ],
  "primary secondary mirror stub": [["database", NAME]],
  "primary secondary mirror stub hint": [["check-names", SEVERITY]],
  "primary secondary mirror stub hint redirect": [["file", QUOTED]],
  "secondary mirror stub redirect": [["primaries masters", SERVERS]],
  "stub hint forward": [["delegation-only", BOOLEAN]],
  "static-stub": [
    ["server-addresses", list(IP)],
    ["server-names", NAMES],
  ],
};

export const ZONE_TYPES = "primary secondary mirror stub static-stub forward hint redirect delegation-only".split(" ");

/** The types of zone that take each setting. */
export const TYPES_TAKING: ReadonlyMap<string, readonly string[]> = new Map(
  [INHERITED, OWN]
    .flatMap((table) => Object.entries(table))
    .flatMap(([types, groups]) => [...clauses(...groups).keys()].map((word) => [word, types.split(" ")] as const)),
);

const ZONE = sequence(
  NAME,
  optional(WORD),
  block(
    ...[INHERITED, OWN].flatMap((table) => Object.values(table).flat()),
    ["in-view", NAME],
    ["type", oneOf("primary master secondary slave", ...ZONE_TYPES.slice(2))],
  ),
);

const POLICY_SETTINGS: readonly Group[] = [
  ["add-soa recursive-only nsip-enable nsdname-enable", BOOLEAN],
  ["max-policy-ttl min-update-interval", DURATION],
];
const POLICY = oneOf("given disabled passthru no-op drop tcp-only nxdomain nodata", sequence("cname", NAME));

/** What `options` and a view both take. */
const SHARED: readonly Group[] = [
  ...Object.values(INHERITED).flat(),
  [`allow-query-cache allow-query-cache-on allow-recursion allow-recursion-on no-case-compress sortlist`, MATCH_LIST],
  [
    `allow-new-zones auth-nxdomain dnsrps-enable dnssec-accept-expired empty-zones-enable glue-cache ipv4only-enable
    message-compression minimal-any provide-ixfr recursion request-nsid require-server-cookie root-key-sentinel send-cookie
    stale-answer-enable stale-cache-enable suppress-initial-notify synth-from-dnssec trust-anchor-telemetry
    zero-no-soa-ttl-cache`,
    BOOLEAN,
  ],
  [
    `clients-per-query edns-udp-size max-clients-per-query max-query-count max-query-restarts max-recursion-depth
    max-recursion-queries max-udp-size nocookie-udp-size resolver-nonbackoff-tries resolver-query-timeout
    resolver-retry-interval v6-bias`,
    NUMBER,
  ],
  [
    `lame-ttl max-cache-ttl max-ncache-ttl max-stale-ttl min-cache-ttl min-ncache-ttl nta-lifetime nta-recheck servfail-ttl
    stale-answer-ttl stale-refresh-time`,
    DURATION,
  ],
  [
    `attach-cache disable-empty-zone* dns64-contact dns64-server empty-contact empty-server ipv4only-contact ipv4only-server
    nxdomain-redirect preferred-glue`,
    NAME,
  ],
  [
    "catalog-zones",
    list(
      "zone",
      NAME,
      pairs(
        ["default-primaries default-masters", SERVERS],
        ["zone-directory", QUOTED],
        ["in-memory", BOOLEAN],
        ["min-update-interval", DURATION],
      ),
    ),
  ],
  ["check-names*", sequence(oneOf("primary master secondary slave response"), SEVERITY)],
  ["deny-answer-addresses", sequence(MATCH_LIST, optional("except-from", NAMES))],
  ["deny-answer-aliases", sequence(NAMES, optional("except-from", NAMES))],
  ["disable-algorithms* disable-ds-digests*", sequence(NAME, NAMES)],
  [
    "dns64*",
    sequence(
      NETWORK,
      block(["break-dnssec recursive-only", BOOLEAN], ["clients exclude mapped", MATCH_LIST], ["suffix", IPV6]),
    ),
  ],
  ["dnsrps-options", FOREIGN],
  ["dnssec-must-be-secure*", sequence(NAME, BOOLEAN)],
  ["dnssec-validation", choice(BOOLEAN, "auto")],
  ["dnstap", list(oneOf("all auth client forwarder resolver update"), optional(oneOf("query response")))],
  ["dual-stack-servers", sequence(PORT, list(choice(IP, QUOTED), PORT))],
  ["fetch-quota-params", sequence(NUMBER, FRACTION, FRACTION, FRACTION)],
  ["fetches-per-server fetches-per-zone", sequence(NUMBER, optional(oneOf("drop fail")))],
  ["ixfr-from-differences", choice(BOOLEAN, "primary", "master", "secondary", "slave")],
  ["lmdb-mapsize", SIZE],
  ["max-cache-size", choice(LIMIT, PERCENTAGE)],
  ["minimal-responses", choice(BOOLEAN, "no-auth", "no-auth-recursive")],
  ["new-zones-directory", QUOTED],
  ["prefetch", sequence(NUMBER, optional(NUMBER))],
  ["qname-minimization", oneOf("strict relaxed disabled off")],
  ["query-source", querySource(IPV4)],
  ["query-source-v6", querySource(IPV6)],
  [
    "rate-limit",
    block(
      [
        `responses-per-second referrals-per-second nodata-per-second nxdomains-per-second errors-per-second all-per-second
        slip window qps-scale ipv4-prefix-length ipv6-prefix-length max-table-size min-table-size`,
        NUMBER,
      ],
      ["exempt-clients", MATCH_LIST],
      ["log-only", BOOLEAN],
    ),
  ],
  ["response-padding", sequence(MATCH_LIST, "block-size", NUMBER)],
  [
    "response-policy",
    sequence(
      list("zone", NAME, pairs(...POLICY_SETTINGS, ["log", BOOLEAN], ["policy", POLICY])),
      pairs(
        ...POLICY_SETTINGS,
        ["break-dnssec nsip-wait-recurse nsdname-wait-recurse qname-wait-recurse dnsrps-enable", BOOLEAN],
        ["min-ns-dots", NUMBER],
        ["dnsrps-options", FOREIGN],
      ),
    ),
  ],
  ["root-delegation-only", optional("exclude", NAMES)],
  [
    "rrset-order",
    list(
      optional("class", WORD),
      optional("type", WORD),
      optional("name", QUOTED),
      "order",
      oneOf("fixed random cyclic none"),
    ),
  ],
  ["stale-answer-client-timeout", oneOf("disabled off", NUMBER)],
  ["transfer-format", oneOf("many-answers one-answer")],
  ["validate-except", NAMES],
];

const OPTIONS = block(
  ...SHARED,
  ["blackhole keep-response-order", MATCH_LIST],
  ["listen-on* listen-on-v6*", sequence(pairs(["port dscp", PORT_NUMBER], ["tls http", NAME]), MATCH_LIST)],
  [
    "answer-cookie automatic-interface-scan flush-zones-on-shutdown match-mapped-addresses memstatistics querylog reuseport",
    BOOLEAN,
  ],
  [
    `dscp fstrm-set-buffer-hint fstrm-set-flush-timeout fstrm-set-input-queue-size fstrm-set-output-notify-threshold
    fstrm-set-output-queue-size heartbeat-interval http-listener-clients http-port http-streams-per-connection https-port
    max-rsa-exponent-size notify-rate port recursive-clients reserved-sockets serial-query-rate startup-notify-rate
    tcp-advertised-timeout tcp-clients tcp-idle-timeout tcp-initial-timeout tcp-keepalive-timeout tcp-listen-queue
    tcp-receive-buffer tcp-send-buffer tls-port transfer-message-size transfers-in transfers-out transfers-per-ns
    udp-receive-buffer udp-send-buffer update-quota`,
    NUMBER,
  ],
  [
    `bindkeys-file directory dump-file managed-keys-directory memstatistics-file recursing-file secroots-file
    statistics-file tkey-domain tkey-gssapi-credential tkey-gssapi-keytab`,
    QUOTED,
  ],
  ["dnstap-version geoip-directory hostname lock-file pid-file random-device session-keyfile version", PATH_OR_NONE],
  ["dnstap-identity server-id", choice(PATH_OR_NONE, "hostname")],
  ["coresize datasize files stacksize", LIMIT],
  ["cookie-secret* session-keyalg session-keyname", NAME],
  ["fstrm-set-reopen-interval interface-interval", DURATION],
  [
    "avoid-v4-udp-ports avoid-v6-udp-ports use-v4-udp-ports use-v6-udp-ports",
    list(choice(NUMBER, sequence("range", NUMBER, NUMBER))),
  ],
  ["cookie-algorithm", oneOf("aes siphash24")],
  ["dnstap-output", sequence(oneOf("file unix"), QUOTED, repeated(WORD))],
  ["fstrm-set-output-queue-model", oneOf("mpsc spsc")],
  ["tkey-dhkey", sequence(QUOTED, NUMBER)],
);

const ANCHOR_FIELDS = sequence(NUMBER, NUMBER, NUMBER, QUOTED);

/** What the top of the file and a view both take. */
const DEFINITIONS: readonly Group[] = [
  ["zone*", ZONE],
  ["key*", sequence(NAME, block(["algorithm secret", NAME]))],
  [
    "server*",
    sequence(
      NETWORK,
      block(
        [
          "bogus edns provide-ixfr request-expire request-ixfr request-nsid send-cookie tcp-keepalive tcp-only",
          BOOLEAN,
        ],
        ["edns-udp-size edns-version max-udp-size padding transfers", NUMBER],
        ["keys", choice(NAME, sequence("{", NAME, optional(";"), "}"))],
        ["notify-source transfer-source", source(IPV4)],
        ["notify-source-v6 transfer-source-v6", source(IPV6)],
        ["query-source", querySource(IPV4)],
        ["query-source-v6", querySource(IPV6)],
        ["transfer-format", oneOf("many-answers one-answer")],
      ),
    ),
  ],
  ["trust-anchors* managed-keys*", list(NAME, oneOf("static-key initial-key static-ds initial-ds"), ANCHOR_FIELDS)],
  ["trusted-keys*", list(NAME, ANCHOR_FIELDS)],
  ["dlz*", sequence(NAME, block(["database", NAME], ["search", BOOLEAN]))],
  ["dyndb*", sequence(NAME, QUOTED, FOREIGN)],
  ["plugin*", sequence("query", NAME, optional(FOREIGN))],
];

const VIEW = block(
  ...SHARED,
  ...DEFINITIONS,
  ["match-clients match-destinations", MATCH_LIST],
  ["match-recursive-only", BOOLEAN],
);

const CHANNEL = block(
  ["buffered print-category print-severity", BOOLEAN],
  [
    "file",
    sequence(
      QUOTED,
      pairs(["versions", choice("unlimited", NUMBER)], ["size", LIMIT], ["suffix", oneOf("increment timestamp")]),
    ),
  ],
  ["null stderr", NOTHING],
  ["print-time", choice(BOOLEAN, "iso8601", "iso8601-utc", "local")],
  ["severity", choice(sequence("debug", optional(NUMBER)), oneOf("critical error warning notice info dynamic"))],
  ["syslog", optional(NAME)],
);

const SIGNING_POLICY = block(
  [
    `dnskey-ttl max-zone-ttl parent-ds-ttl parent-propagation-delay parent-registration-delay publish-safety purge-keys
    retire-safety signatures-jitter signatures-refresh signatures-validity signatures-validity-dnskey zone-propagation-delay`,
    DURATION,
  ],
  [
    "keys",
    list(
      oneOf("csk ksk zsk"),
      optional("key-directory"),
      sequence("lifetime", choice("unlimited", DURATION), "algorithm", NAME, optional(NUMBER)),
    ),
  ],
  [
    "nsec3param",
    sequence(optional("iterations", NUMBER), optional("optout", BOOLEAN), optional("salt-length", NUMBER)),
  ],
);

const CONTROL_KEYS = sequence(optional("keys", NAMES), optional("read-only", BOOLEAN));
const LISTENER = sequence(choice(IP, "*"), ANY_PORT);

export const TOP: Clauses = clauses(
  ...DEFINITIONS,
  ["options", OPTIONS],
  ["view*", sequence(NAME, optional(WORD), VIEW)],
  ["acl*", sequence(NAME, MATCH_LIST)],
  ["primaries* masters* parental-agents*", sequence(NAME, SERVERS)],
  ["logging", block(["category*", sequence(NAME, NAMES)], ["channel*", sequence(NAME, CHANNEL)])],
  [
    "controls*",
    block(
      ["inet*", sequence(LISTENER, "allow", MATCH_LIST, CONTROL_KEYS)],
      ["unix*", sequence(QUOTED, "perm", NUMBER, "owner", NUMBER, "group", NUMBER, CONTROL_KEYS)],
    ),
  ],
  ["statistics-channels*", block(["inet*", sequence(LISTENER, optional("allow", MATCH_LIST))])],
  ["dnssec-policy*", sequence(NAME, SIGNING_POLICY)],
  ["http*", sequence(NAME, block(["endpoints", list(QUOTED)], ["listener-clients streams-per-connection", NUMBER]))],
  [
    "tls*",
    sequence(
      NAME,
      block(
        ["ca-file cert-file dhparam-file key-file remote-hostname", QUOTED],
        ["ciphers", NAME],
        ["prefer-server-ciphers session-tickets", BOOLEAN],
        ["protocols", NAMES],
      ),
    ),
  ],
);

const takes = (syntax: Syntax, word: string): boolean => syntax.kind === "block" && syntax.clauses.has(word);

/** Where a keyword belongs, for a message about one that stands elsewhere. */
export function homeOf(word: string): string | undefined {
  if (takes(OPTIONS, word)) return "inside options { }";
  if (TYPES_TAKING.has(word) || word === "type") return "inside a zone";
  if (TOP.has(word)) return "outside all braces";
  return takes(VIEW, word) ? "inside a view" : undefined;
}

/** Older versions took these, and many tutorials still have them. */
export const REMOVED: ReadonlySet<string> = new Set(
  `acache-cleaning-interval acache-enable additional-from-auth additional-from-cache allow-v6-synthesis cache-file
  cleaning-interval deallocate-on-exit dnssec-enable dnssec-lookaside fake-iquery fetch-glue filter-aaaa filter-aaaa-on-v4
  filter-aaaa-on-v6 geoip-use-ecs has-old-clients host-statistics host-statistics-max ixfr-base ixfr-tmp-file
  maintain-ixfr-base max-acache-size max-ixfr-log-size min-roots multiple-cnames named-xfer nosit-udp-size pubkey
  queryport-pool-ports queryport-pool-updateinterval request-sit rfc2308-type1 serial-queries sit-secret statistics-interval
  support-ixfr topology treat-cr-as-space use-id-pool use-ixfr use-queryport-pool`.split(/\s+/),
);
