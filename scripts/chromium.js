const { existsSync } = require("node:fs");
const { chromium } = require("playwright-core");

/** The machine's own Chromium, for tests, the benchmark and the screenshot. Nothing is downloaded. */
exports.launchChromium = () => {
  const executablePath = process.env.CHROMIUM ?? "/usr/bin/chromium";
  if (!existsSync(executablePath))
    throw new Error(`there is no ${executablePath}; install Chromium, or name it in the variable CHROMIUM`);
  return chromium.launch({ executablePath });
};
