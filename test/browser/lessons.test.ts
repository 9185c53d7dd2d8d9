// Hands-on steps, progress and the glossary on the page.

import { join } from "node:path";
import axe from "axe-core";
import { beforeAll, expect, test } from "vitest";
import { useBrowser } from "../support/browser";
import { sharedWorkspace } from "../support/command";

const open = useBrowser();
let url: string;

beforeAll(async () => {
  const space = sharedWorkspace();
  expect((await space.run("web internet --export lab.html")).code).toBe(0);
  url = `file://${join(space.folder, "lab.html")}`;
  return space.end;
});

async function take(lesson: string) {
  const opened = await open(`${url}#lesson=${lesson}`);
  const type = async (line: string) => {
    await opened.page.getByLabel("Your command").fill(line);
    await opened.page.keyboard.press("Enter");
  };
  return { ...opened, type };
}

test("a typed command is judged, hints come in stages, and progress outlasts a reload", async () => {
  const { page, shows, text, press, type } = await take("open-a-site");
  await press("Continue");
  await press("It gives the address");
  await shows(".hint", "every name in the world");
  await press("Continue");
  await press("None");
  await press("Continue");
  await type("dig example.com");
  await shows(".wrong", "Not yet. That asked for example.com. A");
  await press("Hint");
  await shows(".story", "The command is dig");
  expect(await text(".story")).not.toContain("Type: dig");
  await type("dig www.example.org");
  await shows(".right", "That does it.");
  await shows(".trace h2", "www.example.org. A");

  await page.reload();
  await shows(".story h3", /^Step 5 of 5$/i);
  await press("Show me");
  await shows(".story", "You saw the solution of step 5. The lesson counts as done once");
  await page.reload();
  await shows(".story h3", /^Step 5 of 5$/i);
  await type("dig example.com AAAA");
  await shows(".replies", /The lesson is over.*Next: Reading dig's output/s);
  await press("Learn");
  await shows("section[aria-label=Basics] li", /open a site\s+done/);
});

test("an update is sent from the page, and judged", async () => {
  const { page, shows, type } = await take("dynamic-update");
  const progress = { version: 1, lessons: [{ name: "dynamic-update", step: 4, done: false }] };
  await page.evaluate((text) => localStorage.setItem("dnslab:progress", text), JSON.stringify(progress));
  await page.reload();
  await type("update -k update.key add printer.office.test 60 A 192.0.2.21");
  await shows(".wrong", "Not yet. NS1 must have exactly one address");
  await type('update -k update.key "delete printer.office.test A 192.0.2.20"');
  await shows(".right", "That does it.");
});

test("a file is edited and saved, and the next step starts from the lesson's own lab", async () => {
  const { page, shows, press, write, type } = await take("write-a-zone");
  const head = "$ORIGIN bakery.test.\n$TTL 1h\n@ SOA ns1 anna 1 1h 10m 2w 5m\n@ NS ns1\nns1 A 198.51.100.1\n";
  await page.getByLabel("The text of bakery.zone").waitFor();
  await write(`${head}www A 198.51.100.8\n`);
  await press("Save");
  await shows(".wrong", "Not yet. NS1 does not give");
  await page.evaluate(axe.source);
  expect(await page.evaluate("axe.run().then(({ violations }) => violations.map(({ id }) => id))")).toEqual([]);
  await write(`${head}www.bakery.test. A 198.51.100.80 ; mine\n`);
  await press("Save");
  await shows(".right", "That does it.");

  await press("Continue");
  await shows(".task", "People leave out the www");
  await press("Edit bakery.zone");
  await shows(".cm-content", /www A 198.51.100.80/);
  await type("add @ A 192.0.2.1");
  await shows(".cm-content", "@ A 192.0.2.1");
  await press("Start over");
  await expect
    .poll(() => page.locator(".cm-content").allInnerTexts())
    .toEqual([expect.not.stringContaining("192.0.2.1")]);
  await type("add @ A 198.51.100.80");
  await shows(".replies", "Continue");
});

test("terms in a lesson and in a trace lead to the glossary, and that to a lesson", async () => {
  const { page, shows } = await take("open-a-site");
  const dialog = page.locator(".glossary");
  await page.locator(".story").getByRole("button", { name: "resolver" }).click();
  await shows(".glossary", "The server that finds answers for clients");
  await dialog.getByRole("button", { name: "cache" }).click();
  await shows(".glossary h2", "cache");
  await dialog.getByRole("link", { name: "Take its lesson" }).click();
  await shows(".lesson h2", "Caching and TTL");

  await page.getByRole("button", { name: "First step" }).click();
  await page.locator(".reason .term").first().click();
  await dialog.getByRole("button", { name: "All terms" }).click();
  await shows(".glossary", /NXDOMAIN.*zone transfer/s);
});

test.each(["packet", "signatures", "poisoning", "add-a-secondary"])("%s plays to its end in the page", async (name) => {
  const { page, shows } = await take(name);
  const onward = page.locator(".replies").getByText(/^(Continue|Just show me|Show me|The lesson is over\.)$/);
  while ((await onward.innerText()) !== "The lesson is over.") {
    const passages = await page.locator(".story > *").count();
    await onward.click();
    await expect.poll(() => page.locator(".story > *").count()).toBeGreaterThan(passages);
  }
  await shows(".replies", "Next: ");
});
