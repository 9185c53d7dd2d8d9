import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Name } from "../../src/dns/name";
import { Rules } from "../../src/filter/rules";
import { fileKind } from "../../src/formats/file-kind";
import { corpus, noCorpus } from "../support/outside";

describe.skipIf(noCorpus("the public block lists"))("public block lists", () => {
  const text = (file: string) => readFileSync(corpus("blocklists", file), "utf8");
  function load(path: string) {
    const rules = new Rules();
    [...rules.read({ path, text: text(path), allows: false })];
    expect(fileKind(text(path))).toBe("block-list");
    return {
      size: rules.size,
      ...rules.summaries[0],
      blocks: (name: string) => rules.match(Name.parse(name))?.blocks ?? false,
    };
  }

  test.each(["domains", "wildcard", "adblock", "dnsmasq", "rpz"])(
    "oisd as %s blocks the same 47,908 domains",
    (format) => {
      const { size, skipped, blocks } = load(`oisd-small.${format}.txt`);
      const domains = text("oisd-small.domains.txt")
        .split("\n")
        .filter((line) => /^\w/.test(line));
      expect([size, skipped, domains.length]).toEqual([47_908, 0, 47_908]);
      expect(domains.filter((domain) => !blocks(domain) || !blocks(`sub.${domain}`))).toEqual([]);
    },
  );

  test("a hosts file loses only its localhost lines", () => {
    const { examples, blocks } = load("adaway.hosts.txt");
    expect([examples.map(({ text: line }) => line.split(/\s+/)[1]), blocks("log-collector.svctr.zynga.com")]).toEqual([
      ["localhost", "localhost"],
      true,
    ]);
  });

  test("an adblock list keeps its wildcards and exceptions", () => {
    const names = [
      "myhomescreen.tv",
      "mhc-ajax-eu.myhomescreen.tv",
      "hbbtv.other.de",
      "hbbtv.zdf.de",
      "xml.opera.com",
      "api.thetake.com",
    ];
    expect(names.map(load("perflyst-smarttv.adblock.txt").blocks)).toEqual([true, false, true, false, false, true]);
  });
});
