// A ZeroMQ worker that answers at once, with 64 kB of wavefunction, so that a step costs only what the driver adds.
import { Packr } from 'msgpackr';
import { Dealer } from 'zeromq';

const packr = new Packr({ useRecords: false });
const bytes = (length, value) => Buffer.from(Float64Array.from({ length }, (_, k) => value(k)).buffer);
const fixed = {
  type: 'result',
  energies: bytes(5, (k) => 0.05 * k),
  gradients: bytes(5 * 90, (k) => 1e-6 * Math.sin(k)),
  couplings: bytes(10 * 90, (k) => 1e-4 * Math.cos(k)),
  overlap: bytes(25, (k) => (k % 6 === 0 ? 0.98 : 0.01 * Math.sin(k))),
  wavefunction: Buffer.alloc(65_536),
};

const socket = new Dealer();
socket.connect(process.env.QUASIDYN_ADDRESS);
await socket.send(packr.pack({ type: 'hello', version: 1, gives: ['gradients', 'couplings', 'overlaps'] }));
for await (const [frame] of socket) {
  const { type, id } = packr.unpack(frame);
  if (type === 'bye') break;
  if (type === 'compute') await socket.send(packr.pack({ ...fixed, id, handle: id }));
}
