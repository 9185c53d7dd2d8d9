// The rules for a whole named.conf that the grammar cannot say. Each is one that named-checkconf has.

import { fromBase64, fromHex } from "../../../dns/base-encodings";
import { excerpt, FormatError, u8, u16 } from "../../../dns/bytes";
import { makeRecord, type ResourceRecord } from "../../../dns/record";
import { DNSKEY, DS } from "../../../dns/types";
import { didYouMean, type Problems, parseType } from "../../problems";
import { BUILT_IN_ACLS, type Definitions, nameOrNothing, parseName, type ViewScope } from "./definitions";
import { MATCH_LIST } from "./grammar";
import { type ParseContext, whereIs } from "./parser";
import { bodyOf, Settings, type Statement, textOf, valueAfter, wordOf } from "./statement";
import { classOf, ZoneRules } from "./validate-zones";

const BUILT_IN_CHANNELS = ["default_syslog", "default_debug", "default_stderr", "null"];
const CATEGORIES =
  `client cname config database default delegation-only dispatch dnssec dnstap edns-disabled general lame-servers network
  notify nsid queries query-errors rate-limit resolver rpz rpz-passthru security serve-stale spill sslkeylog
  trust-anchor-telemetry unmatched update update-security xfer-in xfer-out zoneload`.split(/\s+/);

const VIEW_LISTS =
  `allow-query allow-query-on allow-query-cache allow-query-cache-on allow-recursion allow-recursion-on blackhole
  keep-response-order match-clients match-destinations sortlist`.split(/\s+/);

/** The least and the most that a number may be. */
const RANGES: readonly (readonly [keywords: RegExp, least: number, most: number])[] = [
  [/^(port|tls-port|http-port|https-port)$/, 0, 65_535],
  [/^(responses|referrals|nodata|nxdomains|errors|all)-per-second$/, 0, 1000],
  [/^slip$/, 0, 10],
  [/^window$/, 1, 3600],
  [/^ipv4-prefix-length$/, 8, 32],
  [/^ipv6-prefix-length$/, 16, 64],
  [/^(heartbeat-interval|max-transfer-(idle|time)-(in|out))$/, 0, 40_320],
  [/^sig-validity-interval$/, 1, 3660],
  [/^max-query-restarts$/, 1, 255],
];

export function validate(
  top: Settings,
  definitions: Definitions,
  views: readonly ViewScope[],
  context: ParseContext,
): void {
  const { problems } = context;
  const options = new Settings(bodyOf(top.own("options")));
  const [stray] = top.own("view") ? top.all("zone") : [];
  if (stray)
    problems.error(
      stray.place,
      "zone-outside-view",
      `a config with views must have every zone inside a view; move the zone "${excerpt(textOf(stray))}", or the include that brings it, into one`,
    );
  for (const acl of top.all("acl").filter((each) => BUILT_IN_ACLS.includes(wordOf(each))))
    problems.error(acl.place, "defined-twice", `the ACL ${textOf(acl)} is built in; give yours another name`);
  checkOnce(top.all("acl"), wordOf, problems);
  checkOnce(top.all("primaries", "masters"), wordOf, problems);
  checkOnce(top.all("view"), (view) => `${textOf(view)} ${classOf(textOf(view, 1))}`, problems);
  for (const keyword of ["dnssec-policy", "tls", "http"]) checkOnce(top.all(keyword), textOf, problems);
  checkLogging(new Settings(bodyOf(top.own("logging"))), problems);
  for (const control of top.all("controls").flatMap(bodyOf))
    for (const key of control.blocks.find(({ syntax }) => syntax !== MATCH_LIST)?.statements ?? [])
      checkKeyUse(key, definitions, problems);
  checkDefinitions(top, definitions, problems);
  checkOptions(options, problems);
  // With views, each may have the forwarders that go with it.
  if (!top.own("view")) checkForwarding(options, problems);
  checkNumbers(top.statements, problems);
  for (const statement of [
    ...options.all("listen-on", "listen-on-v6"),
    ...top.all("controls", "statistics-channels").flatMap(bodyOf),
  ])
    if (statement.blocks[0]?.syntax === MATCH_LIST) definitions.rule(statement);

  const zones = new ZoneRules(context, [
    "default",
    "insecure",
    ...top.all("dnssec-policy").map((each) => textOf(each)),
  ]);
  for (const view of views) {
    const { statement, settings } = view;
    if (statement) {
      if (!classOf(textOf(statement, 1)))
        problems.error(
          statement.place,
          "bad-class",
          `${excerpt(textOf(statement, 1))} is not a class; remove that word`,
        );
      checkDefinitions(settings, view.definitions, problems, top.all("key"));
      checkOptions(settings, problems);
      checkForwarding(settings, problems);
    }
    for (const zone of view.zones) {
      zones.check(zone, view);
      checkForwarding(new Settings(bodyOf(zone)), problems);
      const general = nameOrNothing(textOf(zone))?.isRoot ? settings.get("forwarders") : undefined;
      const own = general && new Settings(bodyOf(zone)).own("forwarders");
      if (general && own)
        problems.error(
          own.place,
          "setting-twice",
          `all names have forwarders already, ${whereIs(general.place, own.place)}; keep one of the two`,
        );
    }
    for (const keyword of VIEW_LISTS) view.definitions.rule(settings.get(keyword));
    view.definitions.rule(new Settings(bodyOf(settings.get("rate-limit"))).own("exempt-clients"));
    for (const policy of bodyOf(settings.get("response-policy")))
      if (!/^(primary|secondary)$/.test(zones.typeIn(textOf(statement), nameOrNothing(textOf(policy, 1))) ?? ""))
        // named-checkconf does not hold a view to a policy that stands in options.
        problems[settings.own("response-policy") ? "error" : "warn"](
          policy.place,
          "missing-zone",
          `the response policy needs a primary or secondary zone "${excerpt(textOf(policy, 1))}"${statement ? ` in the view "${excerpt(textOf(statement))}"` : ""}; add it`,
        );
  }
}

function checkOnce(
  statements: readonly Statement[],
  keyOf: (statement: Statement) => string,
  problems: Problems,
): void {
  const seen = new Map<string, Statement>();
  for (const statement of statements) {
    const { keyword, place } = statement;
    const earlier = seen.get(keyOf(statement));
    if (!earlier) seen.set(keyOf(statement), statement);
    else
      problems.error(
        place,
        "defined-twice",
        `${keyword} ${excerpt(textOf(statement))} is already defined ${whereIs(earlier.place, place)}; keep one of the two`,
      );
  }
}

function checkKeyUse(use: Statement, definitions: Definitions, problems: Problems): void {
  if (!definitions.defines(textOf(use)))
    problems.error(
      use.place,
      "undefined-key",
      `no key is called ${excerpt(textOf(use))}; add its key statement, or include its file`,
    );
}

/** What may stand at the top, and in a view. */
function checkDefinitions(
  settings: Settings,
  definitions: Definitions,
  problems: Problems,
  outerKeys: readonly Statement[] = [],
): void {
  checkOnce([...outerKeys, ...settings.all("key")], (key) => nameOrNothing(textOf(key))?.key ?? textOf(key), problems);
  checkOnce(settings.all("server"), textOf, problems);
  for (const use of settings.all("server").flatMap(bodyOf))
    if (use.keyword === "keys") checkKeyUse(use, definitions, problems);
  for (const anchor of anchorsIn(settings)) problems.guard(anchor.place, () => anchorRecord(anchor));
}

/** What may stand in `options`, and in a view. */
function checkOptions(settings: Settings, problems: Problems): void {
  checkOnce(
    settings.all("check-names"),
    (each) => wordOf(each).replace("master", "primary").replace("slave", "secondary"),
    problems,
  );
  const automatic = settings.own("auto-dnssec");
  if (automatic && wordOf(automatic) !== "off")
    problems.error(automatic.place, "not-allowed", "auto-dnssec works only inside a zone; move it there");
  for (const rule of bodyOf(settings.own("rrset-order")))
    problems.guard(rule.place, () => {
      parseType(valueAfter(rule, "type") ?? "ANY");
      parseName(valueAfter(rule, "name") ?? ".");
    });
}

function checkForwarding(settings: Settings, problems: Problems): void {
  const forward = settings.own("forward");
  if (forward && !settings.own("forwarders"))
    problems.error(
      forward.place,
      "missing-setting",
      "forward has no forwarders beside it; add forwarders { ADDRESS; }; or remove it",
    );
}

/** Those of these statements, and of all inside them. */
function checkNumbers(statements: readonly Statement[], problems: Problems): void {
  for (const statement of statements) {
    const { keyword, blocks, place } = statement;
    const [, least = 0, most = Number.POSITIVE_INFINITY] = RANGES.find(([keywords]) => keywords.test(keyword)) ?? [];
    const number = Number(textOf(statement));
    if (number < least || number > most)
      problems.error(place, "bad-value", `${keyword} must be from ${least} to ${most}; change it`);
    for (const inner of blocks) if (inner.syntax.kind === "block") checkNumbers(inner.statements, problems);
  }
}

function checkLogging(logging: Settings, problems: Problems): void {
  const channels = [...BUILT_IN_CHANNELS, ...logging.all("channel").map((channel) => textOf(channel))];
  for (const channel of logging.all("channel"))
    if (new Settings(bodyOf(channel)).all("file", "syslog", "stderr", "null").length !== 1)
      problems.error(
        channel.place,
        "bad-value",
        "a channel writes to one place; give it one of file, syslog, stderr and null",
      );
  for (const category of logging.all("category")) {
    const name = textOf(category);
    if (!CATEGORIES.includes(name))
      problems.error(
        category.place,
        "bad-value",
        `BIND has no log category ${excerpt(name)}; ${didYouMean(name, CATEGORIES, "remove it")}`,
      );
    for (const use of bodyOf(category).filter((each) => !channels.includes(textOf(each))))
      problems.error(
        use.place,
        "bad-value",
        `no channel is called ${excerpt(textOf(use))}; ${didYouMean(textOf(use), channels)}`,
      );
  }
}

export const anchorsIn = (settings: Settings): Statement[] =>
  settings.all("trust-anchors", "managed-keys", "trusted-keys").flatMap(bodyOf);

/** A trust anchor as the DS or DNSKEY record that it stands for. Both have a long number, two short ones and their data. */
export function anchorRecord(anchor: Statement): ResourceRecord {
  const isDs = wordOf(anchor, 1).endsWith("-ds");
  const [first = 0, second = 0, third = 0] = anchor.values.slice(-4, -1).map(({ text }) => Number(text));
  if (first > 0xffff || second > 0xff || third > 0xff)
    throw new FormatError(
      `a number of this trust anchor is too large; copy it again from the ${isDs ? "DS" : "DNSKEY"} record`,
    );
  const data = (isDs ? fromHex : fromBase64)(anchor.values.at(-1)?.text.replace(/\s/g, "") ?? "");
  return makeRecord(
    parseName(textOf(anchor)),
    (isDs ? DS : DNSKEY).code,
    0,
    u16(first) + u8(second) + u8(third) + data,
  );
}
