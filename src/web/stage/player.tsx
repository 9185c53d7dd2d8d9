// Play, pause and step, and the whole reason for the step that is shown.

import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { IconButton, Scrolls } from "../frame/parts";
import { Linked } from "../learn/glossary";
import type { PageView } from "../state/page-view";
import { redraw } from "../state/redraw";
import { isForged, isOpaque, toneOf } from "./tone";

/** A step stays for its packet's flight, and a little longer for each letter that there is to read. */
const stayMs = (letters: number): number => Math.min(1100 + 8 * letters, 3500);

export function Player({ view }: { view: PageView }): JSX.Element | null {
  const { current, step, steps, isPlaying, shown } = view;
  const act = (change: () => void) => (): void => {
    change();
    redraw();
  };
  useEffect(() => {
    const letters = current?.sentences.join().length ?? 0;
    const timer = isPlaying
      ? setTimeout(
          act(() => view.playOn()),
          stayMs(letters),
        )
      : undefined;
    return () => clearTimeout(timer);
  }, [isPlaying, step, shown?.seq]);
  if (!current) return null;
  const { from, to, kind, sentences } = current;
  return (
    <div class={`player ${toneOf(current)}`}>
      <div class="player-bar">
        <p class="step-title">
          <span class="count">
            {step + 1} of {steps.length}
          </span>
          <b>{kind === "note" ? from : `${from} → ${to}`}</b>
          {isOpaque(current) && <span class="tag">encrypted</span>}
          {isForged(current) && <span class="tag">forged</span>}
        </p>
        <div class="controls">
          <IconButton icon="first" label="First step" onClick={act(() => view.goTo(0))} />
          <IconButton icon="previous" label="Previous step" onClick={act(() => view.goTo(step - 1))} />
          <IconButton
            icon={isPlaying ? "pause" : "play"}
            label={isPlaying ? "Pause" : "Play"}
            onClick={act(() => view.togglePlaying())}
            isPrimary
          />
          <IconButton icon="next" label="Next step" onClick={act(() => view.goTo(step + 1))} />
          <IconButton icon="last" label="Last step" onClick={act(() => view.goTo(steps.length))} />
        </div>
      </div>
      <Scrolls label="The reason for this step" class="reason">
        <p aria-live={isPlaying ? "off" : "polite"}>
          <Linked text={sentences.join(" ")} />
        </p>
      </Scrolls>
    </div>
  );
}
