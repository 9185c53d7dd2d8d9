// The ceiling: the least that a Node server can do for a datagram. It marks an RFC 1035 question as a reply.
const { createSocket } = require("node:dgram");

const socket = createSocket({ type: "udp4", lookup: (address, _options, done) => done(null, address, 4) });
socket.on("message", (bytes, from) => {
  bytes[2] |= 0x80;
  socket.send(bytes, from.port, from.address);
});
socket.bind(Number(process.argv[2]), "127.0.0.1");
