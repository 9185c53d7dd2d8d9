// Keeps 100 text questions under way to a port on loopback for some seconds, and prints how many were answered.
const { createSocket } = require("node:dgram");
const { readFileSync } = require("node:fs");

const [port, file, seconds] = process.argv.slice(2);
const lines = readFileSync(file, "utf8").trim().split("\n");
const questions = lines.map((line, i) => Buffer.from(`${i & 0xffff},Q,0,0,0,0;${line.replace(" ", ",")};`));
let [sent, answered] = [0, 0];

const socket = createSocket("udp4");
const send = () => socket.send(questions[sent++ % questions.length]);
socket.on("message", () => {
  answered++;
  send();
});
socket.connect(Number(port), "127.0.0.1", () => {
  for (let i = 0; i < 100; i++) send();
  setTimeout(() => {
    console.log(answered);
    process.exit(0);
  }, Number(seconds) * 1000);
});
