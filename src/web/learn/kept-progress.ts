// A student's progress, kept in the browser's storage. Where that fails, lessons still work.
import {
  formatProgress,
  type Milestone,
  NO_PROGRESS,
  type Progress,
  parseProgress,
  withStep,
} from "../../teach/lessons/progress";

const KEY = "dnslab:progress";

const stored = (): Progress => parseProgress(localStorage.getItem(KEY) ?? "");

export function keptProgress(): Progress {
  try {
    return stored();
  } catch {
    return NO_PROGRESS;
  }
}

export function keepStep(name: string, reached: Milestone): void {
  try {
    localStorage.setItem(KEY, formatProgress(withStep(stored(), name, reached)));
  } catch {
    // What cannot be read may be a newer page's, and is left as it is.
  }
}
