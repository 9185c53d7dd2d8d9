// This machine's figures as services. Each is read when someone asks for it.

import type { Systeminformation } from "systeminformation";
import { type Bytes, toUtf8 } from "../../dns/bytes";
import { fitLabel, parseServiceType, type Service } from "../../mdns/service";

type Reader = typeof import("systeminformation");
type Values = Readonly<Record<string, string | number | null | undefined>>;

const rounded = (value: number | null): number | null =>
  typeof value === "number" && Number.isFinite(value) ? Math.round(value * 10) / 10 : null;
const temperatures = ({ main, max, cores }: Systeminformation.CpuTemperatureData): Values => ({
  value: rounded(main),
  unit: "C",
  max: rounded(max),
  cores: cores.slice(0, 32).join(",") || null,
});

export const FIGURES = {
  memory: {
    title: "Memory in use",
    read: (si: Reader) =>
      si.mem().then(
        ({ active, total }): Values => ({
          value: total ? Math.round(active / 2 ** 20) : null,
          unit: "MiB",
          total: Math.round(total / 2 ** 20),
        }),
      ),
  },
  load: {
    title: "Processor load",
    read: (si: Reader) =>
      si.currentLoad().then(({ currentLoad }): Values => ({ value: rounded(currentLoad), unit: "%" })),
  },
  processes: {
    title: "Process count",
    read: (si: Reader) => si.processes().then(({ all }): Values => ({ value: all || null })),
  },
  temperatures: { title: "Temperatures", read: (si: Reader) => si.cpuTemperature().then(temperatures) },
  processors: {
    title: "Processor count",
    read: (si: Reader) => si.cpu().then(({ cores }): Values => ({ value: cores || null })),
  },
} as const;

export type Figure = keyof typeof FIGURES;
export const FIGURE_NAMES = Object.keys(FIGURES) as Figure[];

/** A figure that the machine lacks is said to be unavailable. */
export function figureTxt(figure: Figure, values: Values | undefined): Bytes[] {
  const known = values?.value == null ? { value: "unavailable" } : values;
  return Object.entries({ figure, ...known }).flatMap(([key, value]) =>
    value == null ? [] : [toUtf8(`${key}=${value}`)],
  );
}

/** A figure has nothing to connect to, so its port is the one for "discard". */
const [TYPE, PORT] = [parseServiceType("_monitor._udp"), 9];
/** Some figures take a program to read, so a burst of questions shares one reading. */
const FRESH_MS = 1000;

export async function figureServices(figures: readonly Figure[], host: string): Promise<Service[]> {
  const reader = await import("systeminformation");
  return Promise.all(
    figures.map(async (figure) => {
      let last: { at: number; txt: Promise<Bytes[]> } | undefined;
      const read = (): Promise<Bytes[]> => {
        if (!last || Date.now() - last.at > FRESH_MS)
          last = {
            at: Date.now(),
            txt: FIGURES[figure]
              .read(reader)
              .catch(() => undefined)
              .then((values) => figureTxt(figure, values)),
          };
        return last.txt;
      };
      return {
        instance: fitLabel(`${FIGURES[figure].title} on ${[...host].slice(0, 40).join("")}`),
        type: TYPE,
        port: PORT,
        txt: await read(),
        read,
      };
    }),
  );
}
