// Runs a teacher's checks on one lab. Each check gets the lab cold, so none depends on another.

import { z } from "zod";
import { checkLab } from "../../check/lab";
import { FormatError } from "../../dns/bytes";
import { PROTOCOLS } from "../../dns/message";
import { formatProblem, Problems, UserError } from "../../formats/problems";
import { readYaml } from "../../formats/yaml-file";
import { parseDomain } from "../../formats/zones/database-names";
import { type LabApi, labApi } from "../../lab/api";
import { isLabCommand, parseQueryRequest, runCommand } from "../../lab/commands";
import { Lab, type LabOptions } from "../../lab/lab";
import type { LabPlatform } from "../../lab/members/member";
import { simulateLab } from "../../lab/simulated";
import { type Topology, USUAL_FILE } from "../../lab/topology/topology";
import { type Files, readText } from "../../runtime/files";
import { basename, dirname } from "../../runtime/paths";
import { type Remote, withEachCall } from "../../runtime/rpc";
import { ROLE_NAMES, type StageResult, stagesOf } from "../conform/conform";
import { reasonFor } from "../conform/reports";
import { askTraced, expectationSchema, mismatchOf, withServers, words } from "../expectation";

const stage = z.union([z.string(), z.int()]).transform(String);

const conformSchema = z.strictObject({
  role: z.enum(ROLE_NAMES),
  command: z.string().min(1),
  protocol: z.enum(PROTOCOLS).default("dns"),
  stages: z
    .union([stage, z.array(stage).min(1)])
    .transform((value) => [value].flat())
    .optional(),
});

export type ConformCheck = z.infer<typeof conformSchema>;

const checkSchema = z.strictObject({
  name: z.string(),
  points: z.number().min(0).default(1),
  do: words.optional(),
  ask: words.optional(),
  expect: expectationSchema.optional(),
  transfers: z.strictObject({ zone: z.string(), secondaries: z.int().min(1).default(1) }).optional(),
  findings: z.enum(["none", "no-errors"]).optional(),
  conform: conformSchema.optional(),
});

const specSchema = z.strictObject({
  version: z.literal(1),
  name: z.string().optional(),
  checks: z.array(checkSchema).min(1),
});

export type Check = z.infer<typeof checkSchema>;

export interface Mark {
  readonly name: string;
  readonly points: number;
  readonly of: number;
  /** Why the points were lost. */
  readonly reason: string | null;
}

export const lost = ({ name, points }: Check, reason: string): Mark => ({ name, points: 0, of: points, reason });

export function loadSpec(files: Files, path: string): Check[] {
  const problems = new Problems();
  const source = readText(files, path, problems);
  const file = source && readYaml(source.text, source.path, specSchema, problems);
  for (const [i, check] of file?.value.checks.entries() ?? []) {
    const place = file?.place("checks", i) ?? { path, line: 0 };
    if (
      [check.expect, check.transfers, check.findings, check.conform].every((part) => !part) ||
      Boolean(check.ask) !== Boolean(check.expect)
    ) {
      problems.error(
        place,
        "missing-key",
        `"${check.name}" checks nothing; give it ask with expect, or transfers, or findings, or conform`,
      );
    }
    checkLines(check, (message) => problems.error(place, "bad-value", message));
    try {
      if (check.conform) stagesOf(check.conform.role, check.conform.protocol, check.conform.stages);
    } catch (error) {
      problems.error(place, "bad-value", complaintOf(error));
    }
    problems.guard(place, () => check.transfers && parseDomain(check.transfers.zone));
  }
  if (!file || problems.errors > 0) throw new UserError("the spec has errors", problems.list);
  return file.value.checks;
}

/** A mistake in a spec or a lesson is the teacher's, and must not cost a student anything. */
export function checkLines(step: Pick<Check, "do" | "ask">, report: (message: string) => void): void {
  for (const line of step.do ?? [])
    if (!isLabCommand(line))
      report(`"${line}" is not a lab command; use start, stop, restart, reload, clock, fault or cache`);
  for (const line of step.ask ?? []) {
    try {
      parseQueryRequest(line);
    } catch (error) {
      report(complaintOf(error));
    }
  }
}

export function complaintOf(error: unknown): string {
  if (!(error instanceof UserError || error instanceof FormatError)) throw error;
  const first = error instanceof UserError ? error.problems.find(({ severity }) => severity === "error") : undefined;
  return first ? formatProblem(first) : error.message;
}

/** A lab to be marked. */
export interface Submission {
  readonly files: Files;
  /** Throws where the topology cannot be read. */
  topology(): Topology;
  /** Where a lab that runs someone's own program gets real sockets. */
  readonly platform?: LabPlatform | undefined;
  readonly options?: LabOptions | undefined;
  /** Runs the tester on the submission's own server. */
  conform?(check: ConformCheck): Promise<readonly StageResult[]>;
}

/** Gives each mark as it is known, so that those before a time limit count. */
export async function* mark(submission: Submission, checks: readonly Check[]): AsyncGenerator<Mark> {
  // A submission that is only a program has no topology, so it is read when a check first needs it.
  let topology: Promise<Topology> | undefined;
  const whyLost = async (check: Check): Promise<string | undefined> => {
    const reason = check.conform && (await failedStage(submission, check.conform));
    if (reason || !(check.findings || check.ask || check.transfers)) return reason;
    topology ??= loadSubmission(submission);
    return judge(submission, await topology, check);
  };
  for (const check of checks) {
    const reason = await whyLost(check).catch(complaintOf);
    yield reason === undefined
      ? { name: check.name, points: check.points, of: check.points, reason: null }
      : lost(check, reason);
  }
}

async function failedStage({ conform, options }: Submission, check: ConformCheck): Promise<string | undefined> {
  if (!conform || !options?.allowCommands)
    return "this check runs the submission's own program, which needs --allow-commands";
  const failed = (await conform(check)).find(({ passed }) => !passed);
  return failed && `stage ${failed.number}, ${failed.name}: ${reasonFor(failed)}`;
}

/** What is wrong with it costs every check, so it is given as a rejection for each to report. */
async function loadSubmission(submission: Submission): Promise<Topology> {
  const topology = submission.topology();
  // Otherwise a submission could borrow the files of the one beside it.
  if (basename(topology.path) === USUAL_FILE && topology.root !== dirname(topology.path))
    throw new UserError("the topology names configs outside its own folder");
  return topology;
}

async function judge(submission: Submission, topology: Topology, check: Check): Promise<string | undefined> {
  if (check.findings) {
    const problems = new Problems();
    checkLab(submission.files, topology, problems);
    const [first, ...more] = problems.list.filter(({ severity }) => check.findings === "none" || severity === "error");
    if (first) return `${formatProblem(first)}${more.length > 0 ? ` (and ${more.length} more)` : ""}`;
  }
  if (!check.ask && !check.transfers) return undefined;
  const { api, stop } = await start(submission, topology);
  try {
    for (const line of check.do ?? []) await runCommand(api, await withServers(api, line));
    const reason = (check.transfers && (await untransferred(api, check.transfers))) ?? (await unanswered(api, check));
    const crashed = reason && (await api.status()).find(({ state }) => state === "crashed");
    return crashed ? `${reason}; ${crashed.name} could not start: ${crashed.reason}` : reason;
  } finally {
    await stop();
  }
}

/** Only someone's own program needs real sockets. */
async function start(
  { files, platform, options }: Submission,
  topology: Topology,
): Promise<{ api: Remote<LabApi>; stop(): Promise<void> }> {
  if (!platform || !topology.servers.some(({ program }) => program.kind === "command"))
    return simulateLab(files, topology, { ...options, keepGoing: true, network: "native" });
  const lab = await Lab.prepare(topology, platform, { ...options, keepGoing: true, singleProcess: true });
  await lab.start();
  return { api: withEachCall(labApi(lab)), stop: () => lab.stop("the check is over") };
}

/** Of several questions, the earlier ones only warm the cache. */
async function unanswered(api: Remote<LabApi>, { ask = [], expect = {} }: Check): Promise<string | undefined> {
  for (const line of ask.slice(0, -1)) await askTraced(api, line);
  const last = ask.at(-1);
  return last === undefined ? undefined : mismatchOf(api, await askTraced(api, last), expect);
}

async function untransferred(
  api: Remote<LabApi>,
  { zone, secondaries }: NonNullable<Check["transfers"]>,
): Promise<string | undefined> {
  const origin = parseDomain(zone);
  const copies = (await api.status()).flatMap(({ name, zones }) =>
    zones.filter((held) => parseDomain(held.origin).equals(origin)).map((held) => ({ ...held, name })),
  );
  const primary = copies.find(({ role }) => role === "SP");
  const own = copies.filter(({ role }) => role === "SS");
  const behind = own.find(
    ({ serial, state }) => serial === null || state === "expired" || serial !== (primary?.serial ?? serial),
  );
  if (behind) return `${behind.name} has no current copy of ${origin}`;
  return own.length < secondaries ? `${origin} has too few secondaries: ${own.length} of ${secondaries}` : undefined;
}
