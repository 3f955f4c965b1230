// Molecules in one cavity should cost in proportion to their number. The collective coupling is the same throughout.
import { perStep } from '../measure.js';

const job = (count) => ({
  system: { model: 'shin-metiu', states: 2 },
  cavity: { modes: [{ frequency: 0.1, coupling: 0.02 / Math.sqrt(count) }], rotatingWave: true, selfEnergy: false },
  molecules: { count, orientation: 'random', disorder: 0.002 },
  method: 'ehrenfest',
  initial: { state: 'S0n1', nuclei: { gaussian: { position: -4, momentum: 0, sigma: 0.15 } } },
  time: { step: 2, end: 400, output: 100 },
});

let last;
for (const count of [100, 1000]) {
  const cost = perStep(job(count), 200, 20_000 / count, 2);
  const ratio = last ? `, ${(cost / last).toFixed(1)} times as much` : '';
  console.log(`${count} molecules in a cavity, Ehrenfest: ${cost.toFixed(0)} µs a step${ratio}`);
  last = cost;
}
