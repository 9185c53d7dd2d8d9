#!/usr/bin/env node
const { existsSync } = require("node:fs");

if (existsSync(`${__dirname}/../dist/modules.pack`)) require("../dist/start/launch.js").launch("cli");
else {
  console.error('error: dnslab is not built yet; run "npm run build" in its folder');
  process.exitCode = 1;
}
