// `up FOLDER` on a named.conf with many zones, beside named on the same files.

import { join } from "node:path";
import { alternate, type Bench, DNSLAB, firstAnswer, PORT } from "./harness";

const ZONE = "$TTL 1h\n@ SOA ns h 1 1h 10m 1w 5m\n@ NS ns\nns A 10.0.0.1\nwww A 10.0.0.80\n";

function writeFolder(bench: Bench, count: number): string {
  const names = Array.from({ length: count }, (_, i) => `z${i}.test`);
  for (const name of names) bench.write(`${count}/zones/db.${name}`, ZONE);
  const options = `directory "${join(bench.folder, String(count))}"; listen-on port ${PORT} { any; }; listen-on-v6 { none; };
    pid-file none; session-keyfile none; dnssec-validation no; notify no;`;
  const zones = names.map((name) => `zone "${name}" { type primary; file "zones/db.${name}"; };\n`);
  return bench.write(`${count}/named.conf`, `options { ${options} };\ncontrols { };\n${zones.join("")}`);
}

export async function folder(bench: Bench): Promise<void> {
  const [small, large] = [writeFolder(bench, 1000), writeFolder(bench, 10_000)];
  const up = (config: string) => async (): Promise<number> => {
    const { ms } = await bench.run([...DNSLAB, "up", "-d", join(config, "..")]);
    await bench.run([...DNSLAB, "down"]);
    return ms;
  };
  const named = async (): Promise<number> => {
    const job = bench.start(["named", "-f", "-c", large], null);
    const ms = await firstAnswer(job, "www.z9999.test", ({ answers }) => answers.length > 0);
    await job.stop();
    return ms;
  };
  const ms = await alternate({ small: up(small), large: up(large), named });
  const measured = (other: number): string => `${Math.round(ms.large)} ms; ${Math.round(other)} ms`;
  const [work, unit] = ["`up -d` on a folder of 10,000 zones, beside", "times"];
  bench.report({ work: `${work} 1,000`, measured: measured(ms.small), value: ms.large / ms.small, unit, atMost: 10 });
  bench.report({ work: `${work} named's start`, measured: measured(ms.named), value: ms.large / ms.named, unit });
}
