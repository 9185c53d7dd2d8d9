// Loaded into a server with `--require`. It moves the clock by DAYS_AHEAD, and breaks the disk as the file `disk-fault`
// says: which call fails, and how many such calls succeed first.
const fs = require("node:fs");

const now = Date.now;
Date.now = () => now() + Number(process.env.DAYS_AHEAD ?? 0) * 86_400_000;

let [seen, calls] = ["", 0];
for (const name of ["writeFileSync", "fsyncSync", "renameSync"]) {
  const real = fs[name];
  fs[name] = (...args) => {
    const fault = fs.existsSync("disk-fault") ? fs.readFileSync("disk-fault", "utf8") : "";
    if (fault !== seen) [seen, calls] = [fault, 0];
    const [call, spared] = fault.split(" ");
    if (call !== name || calls++ < Number(spared)) return real(...args);
    // A full disk takes a part of what it is given.
    if (name === "writeFileSync") real(args[0], args[1].slice(0, args[1].length >> 1), args[2]);
    throw Object.assign(new Error("a planted fault"), { code: name === "writeFileSync" ? "ENOSPC" : "EIO" });
  };
}
