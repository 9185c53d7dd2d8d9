// Reads BIND's named.conf into the model of a server's config.

import { Problems } from "../../problems";
import type { Config } from "../config";
import { type DefinitionContext, Definitions, typeOf, viewScopes } from "./definitions";
import { type ParseContext, parseNamedConf, type SourceText } from "./parser";
import { bodyOf, Settings, type Statement, textOf, valueAfter, wordOf } from "./statement";
import { validate } from "./validate";
import { classOf } from "./validate-zones";
import { viewModel } from "./view-model";

export interface NamedOptions {
  readonly problems: Problems;
  /** The files that an `include` names. Nothing where they are on another machine, and may hold anything. */
  include(...args: Parameters<ParseContext["include"]>): readonly SourceText[] | undefined;
  readonly isInLab: boolean;
  /** The server is to run. What only BIND 9.18 refuses is then a warning, so that a config for another version does. */
  readonly isToRun: boolean;
}

const TAKE_EFFECT: ReadonlySet<string> = new Set(
  `acl key view zone options primaries masters server keys trust-anchors managed-keys trusted-keys directory port blackhole
  match-clients match-destinations match-recursive-only recursion allow-query allow-recursion allow-query-cache allow-transfer
  allow-update update-policy allow-notify notify also-notify forward forwarders server-addresses dnssec-validation
  dnssec-policy inline-signing auto-dnssec key-directory rrset-order minimal-responses empty-zones-enable disable-empty-zone
  rate-limit responses-per-second slip exempt-clients log-only response-policy type file in-view`.split(/\s+/),
);

/** Settings that say what dnslab does anyway. */
const AS_HERE = /^((auth-nxdomain|check-integrity) no|check-names (\w+ )?ignore|listen-on-v6 none|listen-on any)$/;

/** `files` are a whole named.conf, or its parts in the order in which one would include them. */
export function readNamedConf(files: readonly SourceText[], options: NamedOptions): Config {
  const { problems, isInLab, isToRun } = options;
  const errors = problems.errors;
  const missing: string[] = [];
  let versionErrors = 0;
  const context: ParseContext = {
    problems,
    include(written, ...rest) {
      const found = options.include(written, ...rest);
      if (!found) missing.push(written);
      return found ?? [];
    },
    versionError(place, code, message) {
      if (!isToRun) versionErrors++;
      problems[isToRun ? "warn" : "error"](place, code, message);
    },
  };
  const top = new Settings(parseNamedConf(files, context));
  // What a syntax error has cut short would break other rules too, through no fault of its own.
  const isParsed = problems.errors === errors + versionErrors;
  const found = isParsed ? problems : new Problems();
  let isValidated = false;
  const undefinedName: DefinitionContext["undefinedName"] = (place, code, message) => {
    // named-checkconf does not look at every list, though named does when it starts.
    if (!isValidated || isToRun) found.error(place, code, message);
    else
      found.warn(place, code, message.replace(";", ", so named will not start, though named-checkconf misses this;"));
  };
  const reading = { problems: found, missing, isInLab, undefinedName };
  const definitions = new Definitions(top, reading);
  const scopes = viewScopes(top, definitions, reading);
  if (isParsed) validate(top, definitions, scopes, context);
  isValidated = true;

  const settings = new Settings(bodyOf(top.own("options")));
  const listening = settings.all("listen-on").filter((statement) => valueAfter(statement, "tls") === undefined);
  const place = { path: files.at(-1)?.path ?? "", line: 0 };
  return {
    notation: "bind",
    views: scopes.filter(({ statement }) => isInternet(statement)).map((scope) => viewModel(scope, top, place)),
    blackhole: definitions.rule(settings.own("blackhole")),
    listening: listening.map((statement) => definitions.rule(statement)),
    port: definitions.port(listening[0] && valueAfter(listening[0], "port")),
    directory: textOf(settings.own("directory")) || undefined,
    logs: [],
    switches: [],
    ignored: ignoredIn(top.statements),
    size: top.statements.length,
  };
}

const isInternet = (view: Statement | undefined): boolean => classOf(textOf(view, 1)) === "IN";

function ignoredIn(statements: readonly Statement[]): Config["ignored"] {
  const found = new Map<string, Statement["place"]>();
  const visit = (statement: Statement): void => {
    const setting = ignoredPart(statement);
    if (setting && !found.has(setting)) found.set(setting, statement.place);
    if (!setting && /^(options|view|zone|server|rate-limit)$/.test(statement.keyword)) bodyOf(statement).forEach(visit);
  };
  statements.forEach(visit);
  return [...found].map(([setting, place]) => ({ setting, place }));
}

function ignoredPart(statement: Statement): string | undefined {
  const { keyword, blocks } = statement;
  if (keyword === "view" && !isInternet(statement)) return `views of the class ${wordOf(statement, 1)}`;
  if (keyword === "dnssec-policy" && blocks.length > 0) return "the keys and times of a dnssec-policy";
  const type = keyword === "zone" ? typeOf(new Settings(bodyOf(statement))) : "";
  if (/^(mirror|redirect|delegation-only)$/.test(type)) return `type ${type}`;
  const text = TAKE_EFFECT.has(keyword)
    ? ""
    : [statement, ...bodyOf(statement)].flatMap(({ values }) => values.map((value) => value.text)).join(" ");
  return TAKE_EFFECT.has(keyword) || AS_HERE.test(`${keyword} ${text}`) ? undefined : keyword;
}
