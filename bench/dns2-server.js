// The benchmark's zone served with the npm package dns2, from a Map.
const { readFileSync } = require("node:fs");
const { createUDPServer, Packet } = require("dns2");

const [port, zoneFile] = process.argv.slice(2);
const addresses = new Map(
  [...readFileSync(zoneFile, "utf8").matchAll(/^(\S+)\. A (\S+)$/gm)].map(([, name, ip]) => [name, ip]),
);

createUDPServer((request, send) => {
  const reply = Packet.createResponseFromRequest(request);
  const [{ name }] = request.questions;
  const address = addresses.get(name);
  reply.header.aa = 1;
  if (address) reply.answers.push({ name, type: Packet.TYPE.A, class: Packet.CLASS.IN, ttl: 3600, address });
  else reply.header.rcode = 3;
  send(reply);
}).listen(Number(port), "127.0.0.1");
