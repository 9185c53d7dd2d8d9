// The exported page: its size, and how soon it shows an answer beside how soon the real lab is up.
import { statSync } from "node:fs";
import { join } from "node:path";
import { launchChromium } from "../scripts/chromium";
import { alternate, type Bench, DNSLAB, RUNS } from "./harness";

export async function page(bench: Bench): Promise<void> {
  const file = join(bench.folder, "lab.html");
  await bench.run([...DNSLAB, "web", "internet", "--export", file]);
  const { size } = statSync(file);
  bench.report({
    work: "The exported `internet` lab",
    measured: `${size} bytes`,
    value: size / 1e6,
    unit: "MB",
    atMost: 1.5,
  });

  const up = async (): Promise<number> => {
    const { ms } = await bench.run([...DNSLAB, "up", "-d", "internet"]);
    await bench.run([...DNSLAB, "down"]);
    return ms;
  };
  const browser = await launchChromium();
  /** By the page's own clock, from the start of its loading. A new context has nothing cached. */
  const answer = async (): Promise<number> => {
    const tab = await browser.newPage();
    await tab.addInitScript(`globalThis.answered = new Promise((resolve) =>
      new MutationObserver(() => document.querySelector(".records")?.textContent.includes("192.0.2.10") &&
        requestAnimationFrame(() => resolve(performance.now()))).observe(document, { childList: true, subtree: true }))`);
    await tab.goto(`file://${file}#ask=www.example.com+A`);
    return tab.evaluate<number>("answered").finally(() => tab.close());
  };
  const times = await alternate({ up, answer }, 2 * RUNS + 1).finally(() => browser.close());
  bench.report({
    work: "Its first answer, beside `up -d internet`",
    measured: `${Math.round(times.answer)} ms; up -d ${Math.round(times.up)} ms`,
    value: times.answer / times.up,
    unit: "times",
    atMost: 1,
  });
}
