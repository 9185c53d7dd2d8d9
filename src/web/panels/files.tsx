// The lab's zones and configs in an editor, with what `check` finds.

import type { JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { type Problem, reasonOf } from "../../formats/problems";
import { CLIENT } from "../../lab/trace/trace";
import { basename } from "../../runtime/paths";
import type { LabFile } from "../../views/page/lab-editor";
import { Empty, Scrolls, useLoaded } from "../frame/parts";
import type { OpenLab } from "../state/open-lab";
import type { Page } from "../state/page";
import { redraw } from "../state/redraw";

const KINDS: Readonly<Record<LabFile["kind"], string>> = { zone: "Zones", config: "Configs", other: "Other files" };
/** A check waits until the typing has stopped for this long. */
const QUIET_MS = 350;

/** The chosen server's deepest zone or its config; with no choice, the zone that gave the last answer. */
function usualFile({ view }: OpenLab, files: readonly LabFile[]): LabFile | undefined {
  const server = view.server ?? view.steps.findLast(({ label, to }) => label === "answer" && to !== CLIENT)?.from;
  const own = files.filter(({ servers }) => servers.includes(server ?? ""));
  const isZone = ({ kind }: LabFile): boolean => kind === "zone";
  return own.find(isZone) ?? own[0] ?? files.find(isZone) ?? files[0];
}

export function FilesPanel({ page, lab }: { page: Page; lab: OpenLab }): JSX.Element {
  const { view, drafts } = lab;
  const { value: files, error } = useLoaded(() => lab.api.files(), [lab.saves]);
  const [sought, setSought] = useState<Problem>();
  if (files) view.file = (files.find(({ path }) => path === view.file) ?? usualFile(lab, files))?.path;
  const path = view.file;
  if (!files || path === undefined)
    return <Empty>{error ?? (files && "This lab has no zones or configs; its topology says it all.")}</Empty>;

  const open = (wanted: string, problem?: Problem): void => {
    if (files.some((file) => file.path === wanted)) view.file = wanted;
    setSought(problem && { ...problem });
    redraw();
  };
  const choice = (
    <select aria-label="File" value={path} onChange={({ currentTarget }) => open(currentTarget.value)}>
      {Object.entries(KINDS).map(([kind, label]) => (
        <optgroup key={kind} label={label}>
          {files
            .filter((file) => file.kind === kind)
            .map((file) => (
              <option key={file.path} value={file.path}>
                {file.path}
                {drafts.has(file.path) ? " (not saved)" : ""}
              </option>
            ))}
        </optgroup>
      ))}
    </select>
  );
  return (
    <OpenFile
      key={path}
      page={page}
      lab={lab}
      path={path}
      choice={choice}
      sought={sought?.path === path ? sought : undefined}
      open={open}
    />
  );
}

/** In a puzzle or a lesson, `check` would give the fault away, so there it tells only of what the edit adds. */
async function findings(
  { api, puzzle, isSteerable }: OpenLab,
  path: string,
  text: string,
  saved: string,
): Promise<readonly Problem[]> {
  const found = await api.checkFile(path, text);
  const known = new Set(puzzle || !isSteerable ? (await api.checkFile(path, saved)).map(({ message }) => message) : []);
  return found.filter(({ message }) => !known.has(message));
}

interface OpenFileProps {
  readonly page: Page;
  readonly lab: OpenLab;
  readonly path: string;
  readonly choice: JSX.Element;
  readonly sought: Problem | undefined;
  open(path: string, problem: Problem): void;
}

function OpenFile({ page, lab, path, choice, sought, open }: OpenFileProps): JSX.Element {
  const { api, drafts, isSteerable } = lab;
  const isEditable = isSteerable || page.lesson?.mayEdit(path) === true;
  const { edits } = lab.traits;
  const { value: read, error } = useLoaded(() => api.readFile(path), [lab.saves]);
  // CodeMirror is half of the page's code, and is run only once it is wanted.
  const Editor = useLoaded(() => import("./editor"), []).value?.Editor;
  const [stored, setStored] = useState<string>();
  const [found, setFound] = useState<readonly Problem[] | string>();
  const [theirs, setTheirs] = useState<string>();
  useEffect(() => setStored(read), [read]);
  const draft = drafts.get(path);
  const text = draft?.text ?? stored;

  useEffect(() => {
    if (text === undefined) return undefined;
    let isWanted = true;
    const check = (): unknown =>
      findings(lab, path, text, stored ?? text)
        .catch(reasonOf)
        .then((result) => isWanted && setFound(result));
    const timer = setTimeout(check, found ? QUIET_MS : 0);
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [text, lab.saves]);
  const own = useMemo(
    () => (typeof found === "object" ? found.filter((problem) => problem.path === path) : []),
    [found],
  );

  const change = (changed: string, before = drafts.get(path)?.before ?? stored ?? ""): void => {
    if (changed === before) drafts.delete(path);
    else drafts.set(path, { before, text: changed });
  };
  const save = async (): Promise<void> => {
    if (!draft) return;
    if (page.lesson) {
      setStored(draft.text);
      drafts.delete(path);
      return page.lesson.attempt({ path, text: draft.text });
    }
    const saved = await api.saveFile(path, draft.text, draft.before).catch(reasonOf);
    if (typeof saved === "string") return lab.say(saved, true);
    setTheirs(saved.kind === "conflict" ? saved.text : undefined);
    if (saved.kind === "conflict") return;
    setStored(draft.text);
    // The typing may have gone on meanwhile.
    change(drafts.get(path)?.text ?? draft.text, draft.text);
    const isKept = edits?.keep(path, draft.text) ?? true;
    const trouble =
      saved.problems.find(({ severity }) => severity === "error") ??
      saved.problems.find(({ code }) => code === "serial-not-raised");
    const servers = saved.reloaded.join(", ");
    const outcome = !servers
      ? "No server that is up reads it."
      : trouble?.severity === "error"
        ? `${servers} cannot use it: ${trouble.message}`
        : `${servers} reloaded.${trouble ? ` But ${trouble.message}` : ""}`;
    await lab.filesChanged();
    lab.say(
      `Saved. ${outcome}${isKept ? "" : " This browser does not keep the edit, so download the lab before you leave."}`,
      trouble !== undefined || !isKept,
    );
  };
  const discard = (): void => {
    drafts.delete(path);
    if (theirs !== undefined) setStored(theirs);
    setTheirs(undefined);
    void lab.filesChanged();
    redraw();
  };
  const reset = (): void => {
    if (!confirm("Throw away all your edits to this lab, and start it again?")) return;
    edits?.reset();
    page.reopen();
  };

  return (
    <>
      <div class="toolbar">
        {choice}
        {isEditable && (
          <>
            <button type="button" class={draft ? "primary" : ""} disabled={!draft} title="Ctrl-S" onClick={save}>
              Save
            </button>
            <button type="button" disabled={!draft} onClick={discard}>
              Discard
            </button>
          </>
        )}
        <p>
          {!isSteerable
            ? isEditable
              ? "Saving reloads the server, and the lesson sees what it does."
              : "This step does not change this file."
            : edits
              ? "Saving reloads the server. Edits stay in this browser."
              : "Saving writes the file on disk, and reloads the server."}
        </p>
        {edits && (
          <>
            <button type="button" class="quiet" onClick={() => edits.download()}>
              Download lab
            </button>
            <button type="button" class="quiet" disabled={edits.changed.length === 0} onClick={reset}>
              Reset lab
            </button>
          </>
        )}
      </div>
      {theirs !== undefined && (
        <div class="conflict toolbar" role="alert">
          <p>Not saved: the file has changed on disk since you opened it. Load it; Undo then brings your text back.</p>
          <button type="button" onClick={discard}>
            Load the file on disk
          </button>
        </div>
      )}
      {text === undefined || !Editor ? (
        <Empty>{error}</Empty>
      ) : (
        <div class="editing">
          <Editor
            key={isEditable}
            label={`The text of ${path}`}
            text={text}
            isReadOnly={!isEditable}
            problems={own}
            sought={sought}
            onChange={(changed) => {
              if (changed === text) return;
              change(changed);
              redraw();
            }}
            onSave={save}
          />
          <Findings isExercise={lab.puzzle !== null || !isSteerable} found={found} path={path} open={open} />
        </div>
      )}
    </>
  );
}

function Findings({
  isExercise,
  found,
  path,
  open,
}: { isExercise: boolean; found: readonly Problem[] | string | undefined } & Pick<
  OpenFileProps,
  "path" | "open"
>): JSX.Element {
  const problems = typeof found === "object" ? found : [];
  return (
    <Scrolls label="What check finds" class="findings">
      {problems.length === 0 && (
        <Empty>
          {typeof found === "string"
            ? found
            : found &&
              (isExercise
                ? "In a puzzle or a lesson, only the problems that your edit adds are shown."
                : "dnslab check finds no problem in the lab.")}
        </Empty>
      )}
      {problems
        .toSorted((a, b) => Number(b.path === path) - Number(a.path === path))
        .slice(0, 100)
        .map((problem, i) => (
          <button
            key={i}
            type="button"
            class={`problem ${problem.severity}`}
            onClick={() => open(problem.path, problem)}
          >
            <b>
              {problem.severity} in {basename(problem.path)}
              {problem.line > 0 && `, line ${problem.line}`}
            </b>{" "}
            {problem.message}
          </button>
        ))}
    </Scrolls>
  );
}
