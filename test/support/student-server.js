// What a student might write in an afternoon: it gives one address for every question in the text PDU.
const { writeFileSync } = require("node:fs");

const [ip, port] = process.argv.slice(2);
const socket = require("node:dgram").createSocket("udp4");
socket.on("message", (bytes, peer) => {
  const [header, question = ""] = String(bytes).split(";");
  const [id, name] = [header.split(",")[0], question.split(",")[0]];
  socket.send(`${id},A,0,1,0,0;${question};${name} A 10.7.7.7 60;`, peer.port, peer.address);
});
socket.bind(Number(port), ip, () => writeFileSync("student.pid", String(process.pid)));
