// A worker on pipes or ZeroMQ, written from the protocol alone, that misbehaves as its argument says.
import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { Packr } from 'msgpackr';
import { Dealer } from 'zeromq';

const [fault] = process.argv.slice(2);
const packr = new Packr({ useRecords: false, encodeUndefinedAsNil: true });
const hello = {
  type: 'hello',
  version: fault === 'future' ? 2 : 1,
  gives: fault === 'meagre' ? ['gradients'] : ['gradients', 'couplings', 'overlaps'],
};
if (fault === 'stillborn') throw new Error('No licence.');

function answer({ id, position, gradients, couplings }) {
  const vector = position.map(() => 0);
  const result = {
    type: 'result',
    id,
    energies: [0, 1],
    gradients: gradients.map(() => vector),
    couplings: couplings.map(() => vector),
    overlap: [
      [1, 0],
      [0, 1],
    ],
    wavefunction: '',
  };
  if (fault === 'garbage') return Buffer.from([0x83, 0xa1]);
  if (fault === 'crash') process.exit(3);
  if (fault === 'chatty') console.log('SCF converged');
  if (fault === 'hang') {
    writeFileSync('pids', `${process.pid} ${spawn('sleep', ['600']).pid}`);
    for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  }
  const changes = {
    huge: { wavefunction: Buffer.alloc(2 ** 21) },
    nan: { energies: [0, Number.NaN] },
    misshapen: { energies: [0, 1, 2] },
    stale: { id: id - 1 },
    error: { type: 'error', kind: 'input', message: 'No such basis.' },
  };
  return packr.pack({ ...result, ...changes[fault] });
}

function attend(bytes, send) {
  const message = packr.unpack(bytes);
  if (message.type === 'bye') process.exit(0);
  return message.type === 'compute' && send(answer(message));
}

if (process.env.QUASIDYN_ADDRESS) {
  const socket = new Dealer();
  socket.connect(process.env.QUASIDYN_ADDRESS);
  await socket.send(packr.pack(hello));
  for await (const [bytes] of socket) await attend(bytes, (reply) => socket.send(reply));
} else {
  const send = (bytes) =>
    process.stdout.write(Buffer.concat([Buffer.from(Uint32Array.of(bytes.length).buffer).reverse(), bytes]));
  send(packr.pack(hello));
  // The driver sends one short message at a time.
  for await (const chunk of process.stdin) attend(chunk.subarray(4), send);
}
