// The build's last step: puts the compiled modules, and V8's bytecode for them, into one file. See src/start/launch.ts.
const { readdirSync, readFileSync, renameSync, writeFileSync } = require("node:fs");
const { dirname, join, posix } = require("node:path");
const { Script } = require("node:vm");
const { build } = require("esbuild");
const { launch, loaded, PACK, THIS_NODE } = require("../dist/start/launch.js");
const { onlyEnglish } = require("./only-english.js");

/** The libraries that a start needs, each joined into one module. Any other is loaded in the usual way. */
const LIBRARIES = {
  commander: 'module.exports = require("commander");',
  // Only its logger is used. Its own transports would bring http, https and zlib into every server.
  winston:
    'exports.createLogger = require("winston/lib/winston/create-logger"); exports.Transport = require("winston-transport");',
  yaml: 'module.exports = require("yaml");',
  "punycode/punycode.js": 'module.exports = require("punycode/punycode.js");',
  zod: 'export * from "zod";',
};

/** @param {[string, string]} library @returns {Promise<[string, string]>} */
async function joined([name, contents]) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: __dirname },
    bundle: true,
    write: false,
    minifyWhitespace: true,
    platform: "node",
    target: "node20",
    plugins: [onlyEnglish],
    // Otherwise winston loads a colour library for its own debugging.
    define: { "process.env.NODE_ENV": '"production"' },
  });
  return [name, outputFiles[0].text];
}

/** dnslab's own modules, each naming the others by their paths in `dist`. @returns {[string, string][]} */
function own() {
  const files = readdirSync(dirname(PACK), { recursive: true }).filter((file) => file.endsWith(".js"));
  return files.map((file) => {
    const source = readFileSync(join(dirname(PACK), file), "utf8");
    return [
      file.slice(0, -3),
      source.replace(/require\("(\.[^"]*)"\)/g, (_, path) => `require("${posix.join(posix.dirname(file), path)}")`),
    ];
  });
}

/** @param {[string, string][]} modules @param {(id: string, source: string) => Buffer} bytecodeOf */
function writePack(modules, bytecodeOf) {
  const [index, parts] = [{}, []];
  let offset = 0;
  for (const [id, text] of modules) {
    const wrapped = `(function (module, exports, require, __dirname) {${text}\n})`;
    const [source, bytecode] = [Buffer.from(wrapped), bytecodeOf(id, wrapped)];
    index[id] = [offset, source.length, bytecode.length];
    parts.push(source, bytecode);
    offset += source.length + bytecode.length;
  }
  const head = Buffer.from(`....${JSON.stringify({ madeBy: THIS_NODE, modules: index })}`);
  head.writeUInt32BE(head.length - 4);
  writeFileSync(`${PACK}.new`, Buffer.concat([head, ...parts]));
  renameSync(`${PACK}.new`, PACK);
}

async function main() {
  const libraries = await Promise.all(Object.entries(LIBRARIES).map(joined));
  const modules = [...own(), ...libraries, ["winston-transport", 'module.exports = require("winston").Transport;']];
  writePack(modules, () => Buffer.alloc(0));
  // Students edit the shipped lab, and a mistake there must not fail the build. It costs only a slower start.
  await launch("warm-up")
    .warmUp()
    .catch(() => {});
  writePack(modules, (id, source) => (loaded.get(id)?.script ?? new Script(source)).createCachedData());
}

main().then(() => process.exit(0));
