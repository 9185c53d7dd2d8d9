#!/usr/bin/env node
const { existsSync } = require("node:fs");

if (existsSync(`${__dirname}/../dist/cli/main.js`)) require("../dist/cli/main.js");
else {
  console.error('error: dnslab is not built yet; run "npm run build" in its folder');
  process.exitCode = 1;
}
