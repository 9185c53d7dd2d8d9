// Real students' projects through `import`, and the exports on real servers, each in a network namespace of its own.

import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { formatValue } from "../../src/dns/record";
import { responseOf } from "../../src/lab/client";
import { loadTopology } from "../../src/node/shipped";
import { workspace } from "../support/command";
import { everyQuestion } from "../support/every-question";
import { ROOT } from "../support/files";
import { corpus, noCorpus, noTools } from "../support/outside";
import { simulate } from "../support/simulate";

describe.skipIf(noCorpus("importing other groups' projects"))("real projects, with no topology", () => {
  test.each([
    ["reference", 16, "www.dcba.otpx A", "200.0.2.4", []],
    ["second", 13, "www.mindflayer.slp A", "10.0.12.11", ["ium.db:22"]],
    ["third", 15, "www.genre.music A", "10.0.29.11", ["_SP.txt:2", "_SS.txt:2"]],
  ])("%s imports, starts and resolves", async (group, count, question, address, slips) => {
    const space = workspace();
    cpSync(corpus("course", group), join(space.folder, "theirs"), {
      recursive: true,
      filter: (path) => !path.endsWith("topology.yaml"),
    });
    const { servers, problems } = await space.json("import theirs --out lab");
    expect([servers.length, problems.map(({ path, line }) => `${path.split("/").at(-1)}:${line}`)]).toEqual([
      count,
      slips,
    ]);
    await space.up("lab --single-process");
    expect((await space.run(`query ${question}`)).stdout).toContain(address);
    const { stderr } = await space.run("check theirs");
    for (const slip of slips) expect(stderr).toContain(`${slip}: error`);
  });
});

/** A bridge, and hosts on it that each have a network namespace with an eth0. All end with the test. */
async function link(space: ReturnType<typeof workspace>) {
  const sh = async (script: string) => expect(await space.exec("sh", ["-ec", script])).toMatchObject({ code: 0 });
  async function namespace() {
    const holder = space.launch("unshare", ["-n", "sh", "-c", "ip link set lo up; echo ready; exec sleep 600"]);
    await holder.printed(/ready/);
    return holder.child.pid;
  }
  const hub = await namespace();
  await sh(`nsenter -t ${hub} -n sh -ec 'ip link add br0 type bridge; ip link set br0 up'`);
  return async () => {
    const pid = await namespace();
    await sh(`nsenter -t ${hub} -n sh -ec 'ip link add v${pid} type veth peer name eth0 netns ${pid}; ip link set v${pid} master br0 up'
      nsenter -t ${pid} -n ip link set eth0 up`);
    return ["-t", String(pid), "-n"];
  };
}

describe.skipIf(noTools("the Kathará export on BIND", "named", "dig", "ip", "nsenter"))("export --to kathara", () => {
  test.each(["internet", "course"])("BIND gives the %s lab's answers", { timeout: 240_000 }, async (name) => {
    const space = workspace();
    expect(await space.run(`export ${name} --to kathara --out out`)).toMatchObject({ code: 0 });
    const settings = readFileSync(join(space.folder, "out/lab.conf"), "utf8");
    const newHost = await link(space);
    const hosts = new Map<string, string[]>();
    const boot = async (machine: string) => {
      const sysctl = new RegExp(`^${machine}\\[sysctl\\]="(.*)=1"`, "m").exec(settings)?.[1];
      hosts.set(machine, await newHost());
      const script = `${sysctl ? `echo 1 > /proc/sys/${sysctl.replaceAll(".", "/")}` : ""}
        systemctl() { mount --bind out/${machine}/etc/bind /etc/bind; mount -t tmpfs none /var/cache/bind; mount -t tmpfs none /run; exec named -4 -g -n 1; }
        . out/${machine}.startup; echo running`;
      const job = space.launch("nsenter", [...hosts.get(machine), "unshare", "-m", "sh", "-ec", script]);
      await job.printed(/running$/m);
      return job;
    };
    const machines = [...settings.matchAll(/^(\w+)\[0\]/gm)].map(([, machine]) => machine);
    for (const machine of machines) {
      const job = await boot(machine);
      const config =
        machine === "pc" ? "" : readFileSync(join(space.folder, `out/${machine}/etc/bind/named.conf`), "utf8");
      if (config.includes("type slave")) await job.printed(/Transfer status: success/);
    }

    const lab = await simulate(name);
    const resolver = /nameserver (\S+)/.exec(readFileSync(join(space.folder, "out/pc/etc/resolv.conf"), "utf8"))[1];
    const filtered = name === "internet" ? ["ads.example.net A", "x.ads.example.net A", "www.example.com A"] : [];
    const questions = [
      ...everyQuestion(loadTopology(name)).map((text) => `@${resolver} ${text}`),
      ...filtered.map((text) => `@127.4.0.2 ${text}`),
    ];
    space.write({ questions: questions.join("\n") });
    const { stdout } = await space.exec("nsenter", [
      ...hosts.get("pc"),
      "dig",
      "+noall",
      "+comments",
      "+answer",
      "+nosplit",
      "-f",
      "questions",
    ]);
    const replies = stdout.split(";; ->>HEADER<<-").slice(1);
    expect(replies).toHaveLength(questions.length);
    for (const [i, question] of questions.entries()) {
      const own = responseOf(await lab.api.ask({ words: question.split(" "), protocol: "dns" }));
      const values = [...replies[i].matchAll(/^[^;\s]\S*\s+\d+\s+IN\s+\S+\s+(.*)/gm)].map(([, value]) => value);
      expect([question, /status: (\w+)/.exec(replies[i])[1], values.sort()]).toEqual([
        question,
        own.rcode === 3 ? "NXDOMAIN" : "NOERROR",
        own.answers.map(formatValue).sort(),
      ]);
    }
  });
});

describe.skipIf(noTools("the Compose export", "docker-compose", "ip", "nsenter"))("export --to compose", () => {
  test.each([
    ["course", "10.0.8.12 www.dcba.otpx A", "200.0.2.4"],
    ["internet", "127.4.0.2 www.example.com A --protocol dns", "192.0.2."],
  ])("the %s lab's services run, and resolve a name", { timeout: 240_000 }, async (name, question, address) => {
    const space = workspace();
    expect(await space.run(`export ${name} --to compose --out out`)).toMatchObject({ code: 0 });
    const config = await space.exec("docker-compose", ["config"], { cwd: join(space.folder, "out") });
    expect(config).toMatchObject({ code: 0 });
    const { services, networks } = parse(config.stdout);
    expect(networks.lab.internal).toBe(true);

    // What the Dockerfile does, but with the libraries that are here already.
    symlinkSync(join(ROOT, "node_modules"), join(space.folder, "out/dnslab/node_modules"));
    const dnslab = [process.execPath, join(space.folder, "out/dnslab/bin/dnslab.js")];
    const newHost = await link(space);
    const hosts = new Map<string, string[]>();
    for (const [service, entry] of Object.entries(services).filter(([, each]) => each.networks)) {
      hosts.set(service, await newHost());
      const ip = entry.networks.lab?.ipv4_address;
      if (ip)
        await space.exec("nsenter", [
          ...hosts.get(service),
          "ip",
          "address",
          "add",
          `${ip}/${networks.lab.ipam.config[0].subnet.split("/")[1]}`,
          "dev",
          "eth0",
        ]);
    }
    const jobs = [];
    for (const [service, { command, network_mode: shared }] of Object.entries(services)) {
      const host = hosts.get(shared?.replace("service:", "") ?? service);
      jobs.push(
        space.launch("nsenter", [...host, ...dnslab, ...command.slice(1)], { cwd: join(space.folder, "out/lab") }),
      );
      await jobs.at(-1).printed(/Port=5300/);
    }
    for (const [i, { command }] of Object.values(services).entries())
      if (/^\S+ SP /m.test(readFileSync(join(space.folder, "out/lab", command[2]), "utf8")))
        await jobs[i].printed(/ ZT \S+ SS /);
    const [client] = hosts.values();
    expect(
      (await space.exec("nsenter", [...client, ...dnslab, "query", "--outside", ...question.split(" ")])).stdout,
    ).toContain(address);
  });
});
