// Each line that was entered, or that a button stands for, with its whole output.

import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { reveal, Scrolls } from "../frame/parts";
import type { OpenLab } from "../state/open-lab";

export function ConsolePanel({ lab: { entered, info } }: { lab: OpenLab }): JSX.Element {
  const box = useRef<HTMLElement>(null);
  const last = entered.at(-1);
  useLayoutEffect(() => reveal(box.current, box.current?.lastElementChild), [last, last?.output]);
  const server = info.plan.entries[0]?.name;
  return (
    <Scrolls label="Commands and their output" class="console" box={box}>
      <p>
        The field at the top takes what <code>dnslab</code> does: <code>{server} . NS +norec</code>,{" "}
        <code>stop {server}</code>, <code>fault {server} drop 30%</code>, <code>clock advance 2h</code>,{" "}
        <code>switch {server} rate=5</code>, <code>attack</code>.
      </p>
      {entered.map(({ line, output }, i) => (
        <div key={i}>
          <pre class="entered">{line}</pre>
          <pre class={output?.isError ? "output error" : "output"}>{output?.text ?? "…"}</pre>
        </div>
      ))}
    </Scrolls>
  );
}
