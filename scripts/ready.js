// Makes a checkout ready to run: installs and builds, each only if it must. It needs nothing but Node.
//   --force      build even if nothing has changed
//   --installed  npm has just installed, so the lock file's age does not count
const { spawnSync } = require("node:child_process");
const { existsSync, readdirSync, realpathSync, rmSync, statSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");

const root = join(__dirname, "..");
const stamp = join(root, "dist", ".built");

/** @param {string} path @returns {number} when it, or anything in it, last changed; 0 if it is not there */
function changed(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  const inside = stats?.isDirectory() ? readdirSync(path).map((name) => changed(join(path, name))) : [];
  return Math.max(stats?.mtimeMs ?? 0, ...inside);
}

/** @param {string} command @param {string[]} args */
function run(command, args) {
  // Its output goes to standard error, so that `npm pack --json` and the like stay readable.
  const { status } = spawnSync(command, args, { cwd: root, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

// For a global install from git, npm links its temporary clone into place and then deletes it, unless it is told not to.
const globalPlace = join(process.env.npm_config_prefix ?? root, "lib", "node_modules", "dnslab");
if (root.includes("git-clone") && existsSync(globalPlace) && realpathSync(globalPlace) === root) {
  console.error("error: npm cannot install a git URL globally in this way; run: npm install -g --install-links URL");
  process.exit(1);
}

const compiler = join(root, "node_modules", "typescript", "bin", "tsc");
const isOutdated = changed(join(root, "package-lock.json")) > changed(join(root, "node_modules", ".package-lock.json"));
if (!existsSync(compiler) || (isOutdated && !process.argv.includes("--installed"))) {
  console.error("Installing dependencies...");
  run("npm", [
    "ci",
    "--include=dev",
    "--ignore-scripts",
    "--no-audit",
    "--no-fund",
    "--global=false",
    "--dry-run=false",
    `--prefix=${root}`,
  ]);
}

const inputs = ["src", "tsconfig.json", "package.json", "package-lock.json", "scripts"].map((path) =>
  changed(join(root, path)),
);
if (process.argv.includes("--force") || Math.max(...inputs) > changed(stamp)) {
  console.error("Building...");
  rmSync(join(root, "dist"), { recursive: true, force: true });
  run(process.execPath, [compiler]);
  run(process.execPath, [join(__dirname, "pack.js")]);
  run(process.execPath, [join(__dirname, "page.js")]);
  writeFileSync(stamp, "");
}
