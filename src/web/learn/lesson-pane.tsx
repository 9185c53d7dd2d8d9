// A lesson, told beside its lab.

import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { lessonAfter } from "../../teach/lessons/tracks";
import { Icon, IconButton, Scrolls } from "../frame/parts";
import { hrefOf, type Page } from "../state/page";
import { Linked } from "./glossary";
import { keepStep } from "./kept-progress";
import type { LessonRun, Prompt, Told } from "./lesson-run";
import { TaskForm } from "./task-form";

export function LessonPane({ page, run }: { page: Page; run: LessonRun }): JSX.Element {
  const { told, prompt, newFrom, packed, title } = run;
  const [story, replies] = [useRef<HTMLElement>(null), useRef<HTMLDivElement>(null)];
  useLayoutEffect(() => {
    const first = story.current?.children[newFrom];
    if (first instanceof HTMLElement) story.current?.scrollTo({ top: first.offsetTop - 12 });
    // Someone who has just saved a file is still in the editor.
    if (document.activeElement?.closest(".cm-editor") && prompt?.kind === "attempt") return;
    replies.current?.querySelector<HTMLElement>("input, button, a")?.focus({ preventScroll: true });
  }, [prompt]);
  const { lessons } = page.contents;
  const own = lessons.filter(({ number }) => number === undefined);
  const next = own.includes(packed)
    ? own[own.indexOf(packed) + 1]
    : lessons.find(({ name }) => name === lessonAfter(packed.name));
  const restart = (): void => {
    keepStep(packed.name, 1);
    page.reopen();
  };
  return (
    <aside class="card lesson" aria-label="Lesson">
      <div class="pane-title">
        <h2>{title}</h2>
        {run.step > 1 && <IconButton icon="first" label="Begin the lesson again" onClick={restart} />}
        <IconButton icon="close" label="Leave the lesson" onClick={() => location.assign(hrefOf({}))} />
      </div>
      <progress
        aria-label="Progress"
        value={run.step - Number(prompt?.kind === "choice" || prompt?.kind === "attempt")}
        max={packed.lesson.steps.length}
      />
      <Scrolls label="The lesson so far" class="story" box={story}>
        {told.map((each, i) => (
          <Passage key={i} told={each} />
        ))}
      </Scrolls>
      <div class="replies" ref={replies}>
        {prompt?.kind === "attempt" ? (
          <TaskForm run={run} lab={page.lab} />
        ) : (
          prompt && <Replies prompt={prompt} next={next} />
        )}
      </div>
    </aside>
  );
}

function Passage({ told: { kind, text } }: { told: Told }): JSX.Element {
  if (kind === "step") return <h3>{text}</h3>;
  if (kind === "action" || kind === "output") return <pre class={kind}>{text}</pre>;
  return (
    <p class={kind}>
      {kind === "right" && <Icon name="check" />}
      {kind === "guess" && "Your prediction: "}
      {kind === "task" && "Your turn: "}
      {kind === "prose" || kind === "hint" ? <Linked text={text.trim()} /> : text.trim()}
    </p>
  );
}

function Replies({
  prompt,
  next,
}: {
  prompt: Exclude<Prompt, { kind: "attempt" }>;
  next: LessonRun["packed"] | undefined;
}): JSX.Element {
  if (prompt.kind === "proceed")
    return (
      <button type="button" class="primary" onClick={() => prompt.reply()}>
        Continue
      </button>
    );
  if (prompt.kind === "over")
    return (
      <>
        <p>
          <b>The lesson is over.</b> {prompt.asked > 0 && `You predicted ${prompt.right} of ${prompt.asked}.`}
        </p>
        {next && (
          <a class="button primary" href={hrefOf({ lesson: next.name })}>
            Next: {next.lesson.title}
          </a>
        )}
      </>
    );
  return (
    <>
      {prompt.options.map((option, i) => (
        <button key={option} type="button" class="option" onClick={() => prompt.reply(i)}>
          {option}
        </button>
      ))}
      <button type="button" class="quiet" onClick={() => prompt.reply(undefined)}>
        Just show me
      </button>
    </>
  );
}
