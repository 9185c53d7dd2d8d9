// What the terminal adds to the view of a lab: panes, tabs, cursors and the line that is being typed.

import type { ServerStatus } from "../lab/members/managed-server";
import type { LabEvent } from "../lab/trace/history";
import { LabView } from "../views/lab-view";

export const PANES = ["servers", "lookup", "bottom"] as const;

export const TABS = ["Log", "Cache", "Zone", "Packet"] as const;

export type Pane = (typeof PANES)[number];

export type Tab = (typeof TABS)[number];

export class UiState extends LabView {
  focus: Pane = "bottom";
  tab: Tab = "Log";
  zoomed = false;
  showsHelp = false;
  showsNames = true;
  /** The line that is being typed, after `:` or `/`. */
  input: { readonly kind: ":" | "/"; text: string; recalled: number } | undefined;
  readonly typed: string[] = [];
  readonly cursors = { servers: 0, step: 0, Log: 0, Cache: 0, Zone: 0, Packet: 0 };

  override get selected(): ServerStatus | undefined {
    return this.servers[this.cursors.servers];
  }

  override get panel(): string {
    return this.tab;
  }

  protected override get isReadingTrace(): boolean {
    return this.focus === "lookup";
  }

  override setFilter(text: string): void {
    super.setFilter(text);
    this.cursors.Log = this.log.length - 1;
  }

  override follow(event: LabEvent, isUsersOwn = false): void {
    super.follow(event);
    this.cursors.step = 0;
    this.cursors.Packet = 0;
    if (isUsersOwn) [this.focus, this.zoomed] = ["lookup", this.zoomed && this.focus === "lookup"];
  }
}
