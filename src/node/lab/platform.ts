import { join } from "node:path";
import type { LabPlatform } from "../../lab/members/member";
import { LogRouter } from "../logs/log-router";
import { nodePlatform } from "../platform";

/** This machine as the host of a lab. What only some processes need is loaded when they do. */
export const nodeLabPlatform: LabPlatform = {
  ...nodePlatform,
  pid: process.pid,
  commandMember: async (...args) => (await import("./command-member")).commandMember(...args),
  certificateAuthority: async (lab) => (await import("./certificate-authority")).certificateAuthority(lab),
  spawn: async (...args) => (await import("./child-process")).runInChildProcess(...args),

  openLogs(folder, server, onError) {
    const usual = join(folder, `${server}.log`);
    // Only the base name is kept, so that someone else's lab cannot write anywhere else.
    const place = (written: string): string => {
      const base = written.split(/[\\/]/).at(-1) ?? "";
      return /^\.*$/.test(base) ? usual : join(folder, base);
    };
    return new LogRouter({ place, usual, queries: true, onError });
  },
};
