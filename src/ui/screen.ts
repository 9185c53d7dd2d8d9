// The terminal itself. blessed gives the keys, the mouse and the screen modes. Its widgets are not used: they
// read braces in text as markup, keep every line for ever, and end the process on Ctrl-C before anything is flushed.

import { program as blessedProgram } from "blessed";
import { UserError } from "../formats/problems";
import { isTerminal } from "../node/terminal";
import { withStyles } from "./styles";
import { fit, type Line } from "./text";

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** A key by its name (`up`, `enter`, `tab`, `C-c`), or else the character that was typed. The wheel says where it turned. */
export interface Key {
  readonly name: string;
  readonly x?: number;
  readonly y?: number;
}

export interface Screen {
  /** Draws soon. Many calls in a moment make one frame. */
  redraw(): void;
  /** Gives the terminal back as it was. */
  close(): void;
}

const FRAME_MS = 30;
const [OWN_SCREEN, WRAPPING] = ["?1049", "?7"];
const NAMED = /^(up|down|left|right|pageup|pagedown|home|end|escape|backspace|tab|enter)$/;

const ansi = (line: Line): string => line.map(([text, ...styles]) => withStyles(text, styles)).join("");

export function openScreen(draw: (size: Size) => readonly Line[], onKey: (key: Key, size: Size) => void): Screen {
  if (!isTerminal()) throw new UserError("this needs a terminal, and its input or output is not one");
  // blessed misreads today's terminfo files, and prints compile errors for them. Without one it uses xterm's sequences.
  const terminal = blessedProgram({ tput: false, buffer: false } as object);
  const size = (): Size => ({ width: process.stdout.columns || 80, height: process.stdout.rows || 24 });
  let shown: string[] = [];
  let timer: NodeJS.Timeout | undefined;
  let open = true;

  const paint = (): void => {
    timer = undefined;
    const { width, height } = size();
    const lines = draw({ width, height });
    const next = Array.from({ length: height }, (_, y) => ansi(fit(lines[y] ?? [], width)));
    terminal.write(next.map((line, y) => (line === shown[y] ? "" : `\x1b[${y + 1};1H${line}`)).join(""));
    shown = next;
  };
  const redraw = (): void => {
    if (open) timer ??= setTimeout(paint, FRAME_MS);
  };
  const press = (key: Key): void => {
    if (open) onKey(key, size());
    redraw();
  };
  const close = (): void => {
    if (!open) return;
    open = false;
    clearTimeout(timer);
    terminal.disableMouse();
    terminal.setMode(WRAPPING);
    terminal.showCursor();
    terminal.resetMode(OWN_SCREEN);
    terminal.destroy();
  };

  terminal.setMode(OWN_SCREEN);
  terminal.hideCursor();
  // Without wrapping, a character that is wider than we think cannot push the screen up.
  terminal.resetMode(WRAPPING);
  // Left to choose, blessed turns the mouse on only for terminals whose names it knows.
  terminal.setMouse({ vt200Mouse: true, sgrMouse: true }, true);
  terminal.on(
    "keypress",
    (char: string | undefined, key: { name?: string; ctrl?: boolean; shift?: boolean; meta?: boolean } | undefined) => {
      // blessed reports the Return key twice, as "return" and as "enter".
      if (key?.name === "return") return;
      if (key?.ctrl) press({ name: `C-${key.name}` });
      else if (key?.name && NAMED.test(key.name)) press({ name: key.shift && key.name === "tab" ? "S-tab" : key.name });
      else if (char && !/\p{Cc}/u.test(char)) press({ name: char });
    },
  );
  terminal.on(
    "mouse",
    ({ action, x, y }: { action: string; x: number; y: number }) =>
      action.startsWith("wheel") && press({ name: action, x, y }),
  );
  terminal.on("resize", () => {
    shown = [];
    redraw();
  });
  process.once("exit", close);
  paint();
  return { redraw, close };
}

/** How a list's cursor moves for a key, or nothing for another key. */
export function movement({ name }: Key, page: number): number | undefined {
  const moves: Record<string, number> = {
    up: -1,
    k: -1,
    down: 1,
    j: 1,
    pageup: -page,
    pagedown: page,
    wheelup: -3,
    wheeldown: 3,
    g: -1e9,
    home: -1e9,
    G: 1e9,
    end: 1e9,
  };
  return Object.hasOwn(moves, name) ? moves[name] : undefined;
}

export const clamp = (value: number, count: number): number => Math.max(0, Math.min(value, count - 1));

/** A line of input after a key, or nothing for a key that does not edit. */
export function edited(text: string, { name }: Key): string | undefined {
  if (name === "backspace" || name === "C-h") return [...text].slice(0, -1).join("");
  if (name === "C-u") return "";
  if (name === "C-w") return text.replace(/\S*\s*$/, "");
  return [...name].length === 1 ? text + name : undefined;
}
