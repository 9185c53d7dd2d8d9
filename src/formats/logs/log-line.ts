// One line of a log: `DD/MM/YYYY HH:MM:SS TYPE address data`, in local time.
import { printable } from "../../dns/bytes";

export const LOG_TYPES = ["QR", "QE", "RR", "RP", "ZT", "EZ", "ER", "TO", "EV", "FL", "ST", "SP"] as const;
export type LogType = (typeof LOG_TYPES)[number];

export interface LogEntry {
  /** Milliseconds since 1970. */
  readonly at: number;
  readonly type: LogType;
  readonly address: string;
  readonly data: string;
}

const two = (n: number): string => String(n).padStart(2, "0");
let last = { second: Number.NaN, stamp: "" };

export function formatStamp(at: number): string {
  const second = Math.floor(at / 1000);
  if (second !== last.second) {
    const date = new Date(at);
    const day = `${two(date.getDate())}/${two(date.getMonth() + 1)}/${date.getFullYear()}`;
    last = { second, stamp: `${day} ${two(date.getHours())}:${two(date.getMinutes())}:${two(date.getSeconds())}` };
  }
  return last.stamp;
}

export const formatLogLine = ({ at, type, address, data }: LogEntry): string =>
  printable(`${formatStamp(at)} ${type} ${address} ${data}`);

const LINE =
  /^\s*(\d\d?)[/:](\d\d?)[/:](\d{4})[.\s]+(\d\d?):(\d\d):(\d\d)(?:[:.](\d{1,6}))?\s+([a-z]{2})\s+(\S+)\s*(.*)$/is;

/** Nothing for a line that is not a log entry. The stamp `DD:MM:YYYY.HH:MM:SS:mmm` is read too. */
export function parseLogLine(line: string): LogEntry | undefined {
  const [, day, month, year, hour, minute, second, fraction = "0", word, address = "", rest = ""] =
    LINE.exec(line) ?? [];
  const written = LOG_TYPES.find((type) => type === word?.toUpperCase());
  if (!written) return undefined;
  const date = new Date(
    Number(year),
    Number(month) - 1,
    Number(day),
    Number(hour),
    Number(minute),
    Number(second),
    Number(fraction.slice(0, 3)),
  );
  const data = rest.trimEnd();
  return { at: date.getTime(), type: byQuestionFlag(written, data), address, data };
}

/** Some servers log responses as queries. The PDU's own Q flag settles it. */
function byQuestionFlag(type: LogType, data: string): LogType {
  const flags = /^\d+\s*,([QRA+\s]*),/i.exec(data)?.[1];
  if (flags === undefined) return type;
  const isQuestion = /q/i.test(flags);
  if (type === "QR" || type === "RR") return isQuestion ? "QR" : "RR";
  if (type === "QE" || type === "RP") return isQuestion ? "QE" : "RP";
  return type;
}
