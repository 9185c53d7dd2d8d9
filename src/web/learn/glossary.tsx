// Text whose terms lead to the glossary, and the dialog that shows it.

import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { findTerm, phrasesOf, TERM_LIST } from "../../teach/glossary/glossary";
import { IconButton } from "../frame/parts";
import { hrefOf } from "../state/page";
import { redraw } from "../state/redraw";

/** The term that is shown. The empty one stands for the list of all. */
let shown: string | undefined;

export function showTerm(term: string | undefined): void {
  shown = term;
  redraw();
}

function Term({ term, text }: { term: string; text: string }): JSX.Element {
  return (
    <button type="button" class="term" aria-haspopup="dialog" onClick={() => showTerm(term)}>
      {text}
    </button>
  );
}

export function Linked({ text, except }: { text: string; except?: string }): JSX.Element {
  return (
    <>
      {phrasesOf(text).map(({ text: words, term }) =>
        term === undefined || term === except ? words : <Term key={term} term={term} text={words} />,
      )}
    </>
  );
}

export function GlossaryDialog(): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    if (shown === undefined) dialog.current?.close();
    else if (!dialog.current?.open) dialog.current?.showModal();
  }, [shown]);
  const entry = shown ? findTerm(shown) : undefined;
  const close = (): void => showTerm(undefined);
  return (
    <dialog ref={dialog} class="card learn glossary" aria-labelledby="term" onClose={close}>
      <div class="pane-title">
        <h2 id="term">{entry?.term ?? "Glossary"}</h2>
        <IconButton icon="close" label="Close" onClick={close} />
      </div>
      {entry && (
        <>
          <p class="meaning">
            <Linked text={entry.text} except={entry.term} />
          </p>
          <p class="terms">
            <a href={hrefOf({ lesson: entry.lesson })} onClick={close}>
              Take its lesson
            </a>
            <Term term="" text="All terms" />
          </p>
        </>
      )}
      {shown === "" && (
        <p class="terms">
          {TERM_LIST.map((term) => (
            <Term key={term} term={term} text={term} />
          ))}
        </p>
      )}
    </dialog>
  );
}
