// The worker's end of each transport.
import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { errorCode, InputError } from '../../base/errors.ts';
import type { CurveKeys } from '../curve.ts';
import { decode, encode, type Message } from '../protocol/codec.ts';
import { framed, unframe } from '../protocol/framing.ts';
import type { Responder } from './responder.ts';

const LARGEST_REQUEST = 2 ** 31;
const HELLO_MILLISECONDS = 1500;

/** Deals with one message to a long-lived worker, and returns whether to go on. */
async function attend(bytes: Uint8Array, respond: Responder, send: (bytes: Buffer) => unknown): Promise<boolean> {
  const message = decode(bytes);
  if (message.type === 'compute') await send(encode(await respond(message, 'msgpack', true)));
  if (message.type === 'bye' && message.reason) throw new Error(`The driver dismissed this worker. ${message.reason}`);
  return message.type !== 'bye';
}

export async function serveOnPipes(hello: Message, respond: Responder): Promise<void> {
  const send = (bytes: Buffer): unknown => process.stdout.write(framed(bytes));
  send(encode(hello));
  for await (const bytes of unframe(process.stdin, LARGEST_REQUEST)) if (!(await attend(bytes, respond, send))) return;
}

export async function serveOnZeromq(
  hello: Message,
  respond: Responder,
  address: string,
  keys?: CurveKeys,
): Promise<void> {
  const { Dealer } = await import('zeromq');
  const socket = new Dealer({
    receiveTimeout: HELLO_MILLISECONDS,
    linger: 200,
    ipv6: address.includes('['),
    ...(keys && {
      curveServerKey: keys.driver.publicKey,
      curvePublicKey: keys.worker.publicKey,
      curveSecretKey: keys.worker.secretKey,
    }),
  });
  try {
    socket.connect(address);
  } catch {
    throw new InputError(`${address} is not a ZeroMQ address. Write it as in tcp://127.0.0.1:5555.`);
  }
  try {
    for (;;) {
      await socket.send(encode(hello));
      try {
        for await (const [bytes] of socket) if (!(await attend(bytes, respond, (reply) => socket.send(reply)))) return;
      } catch (error) {
        if (errorCode(error) !== 'EAGAIN') throw error;
      }
    }
  } finally {
    socket.close();
  }
}

export async function serveOnce(respond: Responder, request: string, reply: string): Promise<void> {
  const format = request.endsWith('.json') ? 'json' : 'msgpack';
  writeFileSync(reply, encode(await respond(decode(readFileSync(request), format), format, false), format));
}

/** Serves a file-drop folder until it is stopped. It polls, ever more slowly while there is nothing to do. */
export async function serveFolder(respond: Responder, folder: string): Promise<never> {
  mkdirSync(folder, { recursive: true });
  for (let pause = 1; ; pause = Math.min(1.2 * pause, 500)) {
    for (const file of readdirSync(folder)) {
      const [, stem, format] = /^(.*)\.request\.(msgpack|json)$/.exec(file) ?? [];
      if (stem === undefined) continue;
      const name = join(folder, stem);
      try {
        renameSync(join(folder, file), `${name}.claimed.${format}`);
        await serveOnce(respond, `${name}.claimed.${format}`, `${name}.reply.${format}`);
      } catch (error) {
        // Another worker was quicker, or the run has ended.
        if (errorCode(error) === 'ENOENT') continue;
        throw error;
      }
      writeFileSync(`${name}.done`, '');
      pause = 1;
    }
    await setTimeout(pause);
  }
}
