// A field for one command at a time, in which Up and Down recall earlier ones.

import { useState } from "preact/hooks";

interface LineInput {
  readonly line: string;
  /** Puts this in the field, and starts recalling from the latest line again. */
  reset(line: string): void;
  /** For the `<input>`. */
  readonly attributes: {
    readonly value: string;
    readonly autocomplete: "off";
    readonly autocapitalize: "off";
    readonly spellcheck: false;
    onInput(event: { currentTarget: HTMLInputElement }): void;
    onKeyDown(event: KeyboardEvent & { currentTarget: HTMLInputElement }): void;
  };
}

/** `history` has the oldest line first. */
export function useLineInput(history: readonly string[]): LineInput {
  const [line, setLine] = useState("");
  const [back, setBack] = useState(0);
  return {
    line,
    reset(text) {
      setLine(text);
      setBack(0);
    },
    attributes: {
      value: line,
      autocomplete: "off",
      autocapitalize: "off",
      spellcheck: false,
      onInput: ({ currentTarget }) => setLine(currentTarget.value),
      onKeyDown(event) {
        if (event.key === "Escape") event.currentTarget.blur();
        const move = { ArrowUp: 1, ArrowDown: -1 }[event.key];
        if (!move) return;
        event.preventDefault();
        const place = Math.max(0, Math.min(back + move, history.length));
        setBack(place);
        setLine(history[history.length - place] ?? "");
      },
    },
  };
}
