// The current step's message, as fields and as bytes. Pointing at either lights up both.

import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { attempt, type Bytes, FormatError } from "../../dns/bytes";
import type { Protocol } from "../../dns/message";
import { CODECS } from "../../formats/messages/codec";
import { dissect, type PacketField } from "../../formats/messages/dissect";
import { classes, Empty, reveal, Scrolls, useSize } from "../frame/parts";
import { isEncrypted, partyName } from "../stage/tone";
import type { OpenLab } from "../state/open-lab";

const ENCODINGS: Readonly<Record<Protocol, string>> = { dns: "RFC 1035", text: "Text PDU", binary: "Binary PDU" };

const hex = (value: number, digits: number): string => value.toString(16).padStart(digits, "0");

export function PacketPanel({ lab: { view } }: { lab: OpenLab }): JSX.Element {
  const [wanted, setWanted] = useState<Protocol>();
  const { current } = view;
  const event = current?.event;
  if (!current || !event) return <Empty>Ask for a name, and each of its packets is shown here.</Empty>;
  if (event.kind === "transfer-line")
    return (
      <Empty>
        This step is one line of text, over TCP: <code>{event.line}</code>
      </Empty>
    );
  if (!("bytes" in event)) return <Empty>No packet travels in this step.</Empty>;
  const protocol = wanted ?? event.protocol;
  const isAsSent = protocol === event.protocol;
  const bytes = isAsSent
    ? event.bytes
    : attempt(() => CODECS[protocol].encode(CODECS[event.protocol].decode(event.bytes)).bytes);
  const size = bytes instanceof FormatError ? "" : `${bytes.length} bytes`;
  return (
    <>
      <div class="toolbar">
        <div class="segments">
          {(Object.keys(ENCODINGS) as Protocol[]).map((each) => (
            <button
              key={each}
              type="button"
              aria-pressed={each === protocol}
              onClick={() => setWanted(each === event.protocol ? undefined : each)}
            >
              {ENCODINGS[each]}
            </button>
          ))}
        </div>
        <p>
          <b>
            {partyName(current.from)} → {partyName(current.to)}
          </b>{" "}
          {isAsSent
            ? `${size} over ${event.transport.toUpperCase()}.${isEncrypted(current) ? " Only the two ends can read them." : ""}`
            : `It travelled as ${ENCODINGS[event.protocol]}.${size && ` Its fields, as far as this encoding has them, take ${size}.`}`}
        </p>
      </div>
      {bytes instanceof FormatError ? (
        <Empty>This encoding cannot carry the message: {bytes.message}.</Empty>
      ) : (
        <Dissection key={bytes} bytes={bytes} protocol={protocol} />
      )}
    </>
  );
}

function Dissection({ bytes, protocol }: { bytes: Bytes; protocol: Protocol }): JSX.Element {
  const fields = useMemo(() => dissect(bytes, protocol), [bytes, protocol]);
  const [lit, setLit] = useState({ at: 0, from: "list" });
  const [list, dump] = [useRef<HTMLDivElement>(null), useRef<HTMLElement>(null)];
  const perRow = useSize(dump).width >= 590 ? 16 : 8;
  useLayoutEffect(() => {
    const other = lit.from === "list" ? dump.current : list.current;
    reveal(other, other?.querySelector(".lit"));
  }, [lit]);

  const onKeyDown = (event: KeyboardEvent): void => {
    const move = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!move) return;
    event.preventDefault();
    list.current?.querySelectorAll("button")[lit.at + move]?.focus();
  };
  const light = (at: number, from: string): void => void (at >= 0 && at !== lit.at && setLit({ at, from }));
  const pointAt = (offset: number): void =>
    light(
      fields.findIndex(({ start, end }) => offset >= start && offset < end),
      "dump",
    );
  const rows = useMemo(
    () => Array.from({ length: Math.ceil(bytes.length / perRow) }, (_, i) => i * perRow),
    [bytes, perRow],
  );
  const cells = (start: number, write: (code: number) => string): JSX.Element[] =>
    [...bytes.slice(start, start + perRow)].map((byte, i) => (
      <span key={i} class={markOf(start + i, fields[lit.at], bytes)} onPointerEnter={() => pointAt(start + i)}>
        {write(byte.charCodeAt(0))}
      </span>
    ));
  return (
    <div class="dissection">
      <div class="fields" ref={list}>
        {fields.map(({ label, value, pointer }, i) => (
          <button
            key={i}
            type="button"
            class={classes(i === lit.at && "lit", label.startsWith(" ") && "inner")}
            tabIndex={i === lit.at ? 0 : -1}
            onPointerMove={() => light(i, "list")}
            onFocus={() => light(i, "list")}
            onKeyDown={onKeyDown}
          >
            <span>{label}</span>
            <code>
              {value}
              {pointer !== undefined && <em> points to {hex(pointer, 4)}</em>}
            </code>
          </button>
        ))}
      </div>
      <Scrolls label="The bytes" class="dump" box={dump}>
        {rows.map((start) => (
          <div key={start} style={{ "--bytes": perRow }}>
            <span class="offset">{hex(start, 4)}</span>
            <span class="hex">{cells(start, (code) => hex(code, 2))}</span>
            <span class="letters">
              {cells(start, (code) => (code >= 32 && code < 127 ? String.fromCharCode(code) : "·"))}
            </span>
          </div>
        ))}
      </Scrolls>
    </div>
  );
}

/** A field's own bytes are lit, and the label that its pointer leads to is underlined. */
function markOf(offset: number, field: PacketField | undefined, bytes: Bytes): string {
  if (field && offset >= field.start && offset < field.end) return "lit";
  const pointer = field?.pointer ?? Number.NaN;
  return offset >= pointer && offset <= pointer + bytes.charCodeAt(pointer) ? "target" : "";
}
