// The list of lessons, and the way to a puzzle.

import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { Icon, IconButton } from "../frame/parts";
import { hrefOf, type Page } from "../state/page";

export function LearnMenu({ page }: { page: Page }): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const [seed, setSeed] = useState("");
  const close = (): void => dialog.current?.close();
  const openPuzzle = (event: Event): void => {
    event.preventDefault();
    close();
    location.assign(hrefOf({ puzzle: seed.trim() || String(Math.floor(Math.random() * 1_000_000)) }));
  };
  const choose = (name: string): void => {
    close();
    // The link would lead nowhere new.
    if (page.link.lesson === name) page.reopen();
  };
  return (
    <>
      <button type="button" onClick={() => dialog.current?.showModal()}>
        <Icon name="book" /> Learn
      </button>
      <dialog ref={dialog} class="card learn" aria-labelledby="lessons">
        <div class="pane-title">
          <h2 id="lessons">Lessons</h2>
          <IconButton icon="close" label="Close" onClick={close} />
        </div>
        <p>Read a little, predict what the servers will do, and see what they did.</p>
        <ol>
          {page.contents.lessons.map(({ name, lesson }) => (
            <li key={name}>
              <a href={hrefOf({ lesson: name })} onClick={() => choose(name)}>
                {lesson.title}
              </a>
            </li>
          ))}
        </ol>
        <h2>Puzzles</h2>
        <p>A lab with one hidden fault. The same seed gives the same puzzle.</p>
        <form class="toolbar" onSubmit={openPuzzle}>
          <input
            aria-label="Seed"
            placeholder="a seed, or none"
            value={seed}
            onInput={({ currentTarget }) => setSeed(currentTarget.value)}
          />
          <button type="submit">Open a puzzle</button>
        </form>
      </dialog>
    </>
  );
}
