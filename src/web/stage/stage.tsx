// The upper half of the page: the map, and beside it the same lookup as a sequence diagram.

import type { JSX } from "preact";
import { formatStamp } from "../../formats/logs/log-line";
import type { LabEvent } from "../../lab/trace/history";
import { suggestionsOf } from "../frame/command-line";
import type { OpenLab } from "../state/open-lab";
import { redraw } from "../state/redraw";
import { LabMap } from "./map";
import { Player } from "./player";
import { Sequence } from "./sequence";

export function Stage({ lab }: { lab: OpenLab }): JSX.Element {
  const { view } = lab;
  const { explanation, steps } = view;
  return (
    <div class="stage">
      <LabMap lab={lab} />
      <section class="card trace" aria-label="Trace">
        {explanation && steps.length > 0 ? (
          <>
            <div class="trace-title">
              <h2>{explanation.title}</h2>
              <Recent lab={lab} />
            </div>
            <Sequence view={view} explanation={explanation} />
            <Player view={view} />
          </>
        ) : (
          <Welcome lab={lab} />
        )}
      </section>
    </div>
  );
}

function Welcome({ lab }: { lab: OpenLab }): JSX.Element {
  const { view, info, isSteerable } = lab;
  const { untraced } = view;
  const text = !isSteerable
    ? "Each lookup of the lesson is drawn here."
    : untraced
      ? `No server of the lab reported the query for ${untraced.question}, so there are no steps to draw.`
      : info.description;
  return (
    <div class="welcome">
      <h2>{isSteerable ? "Ask for a name, and watch it being found" : "Watch the servers"}</h2>
      {text && <p>{text}</p>}
      <div class="suggestions">
        {isSteerable &&
          suggestionsOf(lab).map((line, i) => (
            <button key={line} type="button" class={i === 0 ? "primary" : ""} onClick={() => lab.enter(line)}>
              {line}
            </button>
          ))}
      </div>
      {untraced && <Recent lab={lab} />}
    </div>
  );
}

const titleOf = (event: LabEvent): string =>
  `${formatStamp(event.at).slice(11)} ${"zone" in event ? `transfer of ${event.zone} to` : `${"question" in event ? event.question : ""} at`} ${event.server}`;

function Recent({ lab: { view } }: { lab: OpenLab }): JSX.Element | null {
  const { recent } = view;
  const choose = (list: HTMLSelectElement): void => {
    const event = recent.find(({ seq }) => String(seq) === list.value);
    if (event) view.follow(event);
    list.value = "";
    redraw();
  };
  if (recent.length === 0) return null;
  return (
    <select
      class="recent"
      aria-label="Show an earlier lookup or transfer"
      onChange={({ currentTarget }) => choose(currentTarget)}
    >
      <option value="">Earlier</option>
      {recent.map((event) => (
        <option key={event.seq} value={event.seq}>
          {titleOf(event)}
        </option>
      ))}
    </select>
  );
}
