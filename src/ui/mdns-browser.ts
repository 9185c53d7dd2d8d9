// The live browser of services: types, their instances, and one instance's details.
import type { ServiceInstance } from "../mdns/browser";
import { clamp, type Key, movement, type Size } from "./screen";
import { beside, box, cell, hints, type Line, listView, wrap } from "./text";

export class BrowserScreen {
  note = "";
  private column: "types" | "instances" = "instances";
  /** What is selected is kept by name, so that it stays selected while others come and go. */
  private type: string | undefined;
  private instance: string | undefined;

  constructor(private readonly found: () => readonly ServiceInstance[]) {}

  onKey(key: Key): void {
    const { types, instances, type, selected } = this.lists();
    const by = movement(key, 10) ?? 0;
    if (/^(tab|S-tab)$/.test(key.name)) this.column = this.column === "types" ? "instances" : "types";
    else if (/^(left|h|escape|right|l|enter)$/.test(key.name))
      this.column = /^(left|h|escape)$/.test(key.name) ? "types" : "instances";
    else if (this.column === "types") this.type = types[clamp(types.indexOf(type) + by, types.length)];
    else [this.type, this.instance] = [type, instances[clamp(selected + by, instances.length)]?.name];
  }

  draw({ width, height }: Size): Line[] {
    const { types, instances, type, selected } = this.lists();
    const [left, upper] = [Math.min(32, Math.floor(width / 3)), Math.floor((height - 1) * 0.45)];
    const right = width - left;
    const typeRows = listView(
      types,
      types.indexOf(type),
      { width: left - 2, height: height - 3 },
      this.column === "types",
      (each) => [[each]],
    );
    const instanceRows = listView(
      instances,
      selected,
      { width: right - 2, height: upper - 2 },
      this.column === "instances",
      ({ name, ttl, cached }) => [cell(name, right - 20), [`${cached ? "cached" : ""} ${ttl} s`.padStart(16), "dim"]],
    );
    const waiting = wrap(
      "Listening. Nothing has answered yet. In another terminal, try: dnslab mdns publish Demo _http._tcp 80",
      right - 4,
    ).map((text): Line => [[` ${text}`, "dim"]]);
    const panes = beside(box([["Types", "bold"]], typeRows, left, height - 1, this.column === "types"), [
      ...box(
        [["Instances", "bold"]],
        instances.length > 0 ? instanceRows : waiting,
        right,
        upper,
        this.column === "instances",
      ),
      ...box([["Details", "bold"]], details(instances[selected]), right, height - 1 - upper, false, this.note),
    ]);
    return [
      ...panes,
      hints(
        [
          ["↑↓", "choose"],
          ["←→ Tab", "types or instances"],
          ["q", "quit"],
        ],
        width,
      ),
    ];
  }

  private lists(): { types: string[]; type: string; instances: ServiceInstance[]; selected: number } {
    const found = this.found();
    const types = [...new Set(found.map((service) => service.type))];
    const type = types.find((each) => each === this.type) ?? types[0] ?? "";
    const instances = found.filter((service) => service.type === type);
    return {
      types,
      type,
      instances,
      selected: Math.max(
        0,
        instances.findIndex(({ name }) => name === this.instance),
      ),
    };
  }
}

function details(service: ServiceInstance | undefined): Line[] {
  if (!service) return [];
  const { name, host, port, addresses, txt, ttl } = service;
  const rows = [
    ["name", name],
    ["host", host ?? "asking..."],
    ["port", String(port ?? "")],
    ["TTL", `${ttl} s`],
    ...addresses.map((address) => ["address", address]),
    ...Object.entries(txt).map(([key, value]) => ["TXT", value === true ? key : `${key}=${value}`]),
  ];
  return rows.map(([label = "", value = ""]) => [[" "], cell(label, 8, "cyan"), [value]]);
}
