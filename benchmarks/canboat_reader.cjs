// Prints each message of an NMEA 2000 log as canboatjs reads it, one JSON object a line.
const { EventEmitter } = require("node:events");
const { readFileSync } = require("node:fs");
const canboat = require("../tests/node/node_modules/@canboat/canboatjs");

const bytes = readFileSync(process.argv[2]);
const parser = new canboat.FromPgn({ useCamel: true, resolveEnums: false });
parser.on("error", () => {});

function read(line) {
  const message = line && parser.parseString(line);
  if (message) console.log(JSON.stringify({ pgn: message.pgn, src: message.src, fields: message.fields }));
}

if (bytes.includes(Buffer.from([0x10, 0x02, 0x93]))) {
  // canboatjs knows the gateway's stream but not the .ebl log, in which each ESC byte is doubled.
  const isEbl = bytes[0] === 0x1b;
  const stream = isEbl ? Buffer.from(bytes.toString("latin1").replaceAll("\x1b\x1b", "\x1b"), "latin1") : bytes;
  const gateway = new canboat.serial({ fromFile: true, plainText: true, app: new EventEmitter() });
  gateway.on("data", read);
  gateway.write(stream);
} else {
  for (const line of bytes.toString("latin1").split(/\r?\n/)) read(line.trim());
}
