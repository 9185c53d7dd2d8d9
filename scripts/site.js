// `npm run site [-- FOLDER]`: the shipped labs and lessons as a static site, by default in site/.
const { mkdirSync, writeFileSync } = require("node:fs");
const { join, resolve } = require("node:path");
const { pageContents } = require("../dist/node/web/contents.js");
const { escapeHtml, htmlDocument, pageAssets, pageHtml, sha256 } = require("../dist/node/web/html.js");
const { TRACKS } = require("../dist/teach/lessons/tracks.js");

const folder = resolve(process.argv[2] ?? "site");
const contents = pageContents({});
const { labs, lessons } = contents;
mkdirSync(folder, { recursive: true });
for (const lab of labs) {
  const others = labs.filter((other) => other !== lab);
  writeFileSync(join(folder, `${lab.name}.html`), pageHtml({ ...contents, labs: [lab, ...others] }));
}

/** @param {string} href @param {string} title @param {string} [text] */
const entry = (href, title, text) =>
  `<li><a href="${escapeHtml(href)}"><span>${escapeHtml(title)}${text ? `<small>${escapeHtml(text)}</small>` : ""}</span></a></li>`;
/** @param {string} name */
const lessonEntry = (name) =>
  entry(`internet.html#lesson=${name}`, lessons.find((each) => each.name === name).lesson.title);
/** @param {{ title: string, lessons: string[] }} group */
const track = (group) =>
  `<h2>Lessons: ${escapeHtml(group.title)}</h2>\n<ol>${group.lessons.map(lessonEntry).join("\n")}</ol>`;
const index = `<main class="card learn site">
<h1>dnslab</h1>
<p>A whole DNS in a browser tab, to watch, break and learn from. Its servers run in the page, and nothing leaves it.</p>
<h2>Labs</h2>
<ol class="labs">${labs.map(({ name, description }) => entry(`${name}.html`, name, description)).join("\n")}</ol>
${TRACKS.map(track).join("\n")}
<h2>Puzzles</h2>
<ol>${["1", "2", "3"].map((seed) => entry(`internet.html#puzzle=${seed}`, "A lab with one hidden fault")).join("\n")}</ol>
</main>`;
const { style } = pageAssets();
writeFileSync(
  join(folder, "index.html"),
  htmlDocument("dnslab", `style-src 'sha256-${sha256(style)}'`, `<style>${style}</style>`, index),
);
console.log(`Wrote ${labs.length} labs and ${lessons.length} lessons. Open ${join(folder, "index.html")}`);
