// The cost of every coupled method, at two sizes of ensemble. Start-up is taken out by differencing two lengths.
import { methods } from '../../dist/src/methods/index.js';
import { measure } from '../measure.js';

const STEP = 2;

const job = (method, trajectories, steps) => ({
  system: { model: 'tully-3' },
  method,
  initial: { state: 'S0', nuclei: { gaussian: { position: -9, momentum: 20, sigma: 0.7 } } },
  time: { step: STEP, end: STEP * steps, output: 20 * STEP },
  trajectories,
});

const coupled = [
  ...methods.filter(({ kind }) => kind === 'coupled').map(({ name }) => [name, { name }]),
  ['tdqt on one surface', { name: 'tdqt', surface: 'adiabatic' }],
  ['qtsh by consensus', { name: 'qtsh', consensus: true }],
];

for (const [name, method] of coupled) {
  for (const trajectories of [200, 2000]) {
    const steps = 400_000 / trajectories;
    const [short, long] = [20, 20 + steps].map((count) => measure(job(method, trajectories, count)));
    const cost = (1e6 * (long.cpu - short.cpu)) / (steps * trajectories);
    console.log(
      `${name}, ${trajectories} trajectories: ${cost.toFixed(1)} µs a step for each, ${long.megabytes.toFixed(0)} MB`,
    );
  }
}
