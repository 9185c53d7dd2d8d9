// The classroom recipe, taken from the docs, on three network namespaces joined by veth.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { workspace } from "../support/command";
import { ROOT } from "../support/files";
import { dnslab, host } from "../support/hosts";
import { noTools } from "../support/outside";

describe.skipIf(noTools("the classroom recipe", "ip", "unshare", "nsenter"))(
  "stand-alone servers on three hosts",
  () => {
    test("transfer, resolve, and survive the primary", async () => {
      const page = readFileSync(join(ROOT, "docs/classroom.md"), "utf8");
      const space = workspace(
        Object.fromEntries([...page.matchAll(/^`(\S+)`\n\n```\n(.*?)```/gms)].map(([, name, text]) => [name, text])),
      );
      const commands = [...page.matchAll(/^dnslab (.*?)(?: +#.*)?$/gm)].map(([, words]) => dnslab(...words.split(" ")));

      expect(commands).toHaveLength(4);
      const hub = await host(space);
      await hub.sh("ip link add hub type bridge; ip link set hub up");
      const hosts = [await host(space), await host(space), await host(space)];
      for (const [i, { pid, sh }] of hosts.entries()) {
        await hub.sh(`ip link add port${i} type veth peer name eth0 netns ${pid}; ip link set port${i} master hub up`);
        await sh(`ip address add 10.99.0.${i + 1}/24 dev eth0; ip link set eth0 up`);
      }

      const [primary, secondary, resolver] = hosts.map(({ launch }, i) => launch(commands[i]));
      await secondary.printed(/ ZT 10\.99\.0\.1:5200 SS \. serial=1 /);
      await resolver.printed(/ ST /);
      await hosts[1].launch(commands[3]).printed(/RESPONSE-VALUES = www\.class\. A 10\.99\.0\.80 60;/);
      await primary.printed(/ QR 10\.99\.0\.3:\d+ /);
      await primary.stop();
      await hosts[0].launch(commands[3].with(-2, "b.")).printed(/RESPONSE-VALUES = b\. A 10\.99\.0\.2 60;/);
      await resolver.printed(/ TO 10\.99\.0\.1:5300 /);
    });
  },
);
