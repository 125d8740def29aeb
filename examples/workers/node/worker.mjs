// A worker in Node: node worker.mjs ENDPOINT. Replace simulate() with your own.
import { randomUUID } from "node:crypto";
import { constants, hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { decode, encode } from "@msgpack/msgpack";
import { Dealer } from "zeromq";

// Himmelblau's function. Throw for a failed evaluation. Await slow work, or no lease is renewed.
async function simulate(x) {
  return (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2;
}

const RESEND_MS = 1000;
const endpoint = process.argv[2] ?? leave(2, "usage: node worker.mjs ENDPOINT");
const sender = { worker: `node-${hostname()}-${randomUUID().slice(0, 8)}` };
let held = null; // the id being evaluated
let leaving = false;

function leave(status, message) {
  if (message) console.error(message);
  process.exit(status);
}

// A function that resends a request until it is answered, on a socket of its own.
function connect() {
  const socket = new Dealer({
    immediate: true, linger: 0, sendTimeout: RESEND_MS, receiveTimeout: RESEND_MS,
  });
  try {
    socket.connect(endpoint);
  } catch (error) {
    leave(1, `cannot connect to ${endpoint}: ${error.message}`);
  }
  return async (op, fields, tries = Infinity) => {
    const serial = randomUUID();
    while (tries-- > 0) {
      let echo, body;
      try {
        await socket.send([serial, encode({ op, ...sender, ...fields })]);
        do [echo, body] = await socket.receive();
        while (String(echo) !== serial); // pass over late replies to earlier requests
      } catch (error) {
        if (error.code === "EAGAIN") continue;
        throw error;
      }
      const reply = decode(body);
      if (reply.status !== "error") return reply;
      if (reply.code !== "storage") leave(1, reply.message);
      console.error(reply.message);
      await sleep(RESEND_MS); // the disk may have room again later
    }
  };
}

async function keepLease(call, lease) {
  while (!leaving) {
    if (held !== null && (await call("renew", { ids: [held] }, 1))?.done) leave(0);
    await sleep(Math.min((1000 * lease) / 3, 1000));
  }
}

async function handBack(signal) {
  leaving = true;
  await connect()("release", {}, 1);
  leave(128 + constants.signals[signal]);
}

const call = connect();
const { study, lease } = await call("hello");
sender.study = study;
keepLease(connect(), lease);
process.once("SIGTERM", handBack).once("SIGINT", handBack);

while (!leaving) {
  const reply = await call("ask", { ticket: randomUUID() });
  if (reply.status === "done") leave(0);
  if (reply.status === "wait") await sleep(1000 * reply.retry_after);
  for (const { id, x } of reply.candidates ?? []) {
    held = id;
    const result = await simulate(x).then(
      (value) => ({ id, value }),
      (error) => ({ id, error: String(error) }),
    );
    await call("tell", { results: [result] });
    held = null;
  }
}
