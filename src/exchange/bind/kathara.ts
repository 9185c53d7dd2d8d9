// Reads a Kathará or Netkit lab: lab.conf names the machines, NAME.startup sets each up, and NAME/ is laid over its root.

import { basename, dirname, join } from "../../runtime/paths";
import type { SourceFolder } from "../source-folder";
import { Machine, type MachineGroup } from "./machine";
import { ScriptReader } from "./script";

export function katharaLabs(folder: SourceFolder): MachineGroup[] {
  const marks = folder.all.filter(({ path }) => basename(path) === "lab.conf" || path.endsWith(".startup"));
  // A zone file may be called db.net.startup.
  const homes = new Set(marks.filter(({ kind }) => kind === undefined).map(({ path }) => dirname(path)));
  return [...homes].map((home) => {
    const path = join(home, "lab.conf");
    const settings = [...(folder.at(path)?.text ?? "").matchAll(/^[ \t]*([\w.-]+)\[(\w+)\][ \t]*=(.*)/gm)];
    const scripts = marks.filter((file) => dirname(file.path) === home && file.path !== path);
    const names = new Set([
      ...settings.map(([, name = ""]) => name),
      ...scripts.map((file) => basename(file.path).slice(0, -8)),
    ]);
    names.delete("shared");
    const machines = [...names].map((name) => {
      const machine = new Machine(name, path);
      machine.mount(folder, join(home, "shared"), "/shared");
      machine.mount(folder, join(home, name), `/hostlab/${name}`);
      machine.mount(folder, join(home, name), "/");
      const script = new ScriptReader(machine);
      const own = ["shared.startup", `${name}.startup`].map((file) => folder.at(join(home, file)));
      for (const file of [...own, machine.files.get("/etc/network/interfaces"), machine.files.get("/etc/resolv.conf")])
        if (file) script.read(file.text, file.path);
      for (const [, owner, key, command = ""] of settings)
        if (owner === name && key === "exec") script.read(command, path);
      return machine;
    });
    return { path: folder.at(path) ? path : home, machines };
  });
}
