import { expect, it } from 'vitest';
import { range } from '../src/base/numbers.ts';
import { run } from '../test/support/jobs.ts';

const ratesOf = ({ summary }) => Object.fromEntries(summary.rates.map((rate) => [rate.name, rate]));
const show = (name, { value, error }) => console.log(`${name}: ${value} ± ${error}`);

function quartic({ temperature = 1 / 6, friction, at = 0, end = 6, trajectories = 40_000, seed = friction }) {
  const dividingSurface = { temperature, coordinate: 0, at, range: [1.8, -1.8], windows: 48, time: 0.2, step: 0.01 };
  return {
    system: { model: 'quartic-oscillator' },
    thermostat: { temperature, time: 1 / friction },
    method: { name: 'qcle', filters: { hops: 0 } },
    initial: { state: 'S0', nuclei: { dividingSurface } },
    time: { step: 0.01, end, output: 0.1 },
    observables: [{ rate: { estimator: 'flux' } }],
    trajectories,
    seed,
  };
}

/** By quadrature on the lower adiabat. */
function exactTst(beta) {
  const energy = (r) => 0.75 * r ** 4 - 0.9 * r * r - Math.hypot(0.025, r);
  const sum = range(3000).reduce((sum, k) => sum + Math.exp(-beta * (energy((k + 0.5) / 1000) - energy(0))), 0);
  return 1000 / sum / Math.sqrt(2 * Math.PI * beta);
}

it.for([
  [1, 0.9],
  [5, 0.53],
  [10, 0.31],
])('the quartic oscillator at friction %d transmits %d', async ([friction, expected]) => {
  const { forward_tst: tst, transmission, forward_barrier: barrier } = ratesOf(await run(quartic({ friction })));
  for (const [name, found] of Object.entries({ tst, transmission, barrier })) show(name, found);
  expect(Math.abs(tst.value - exactTst(6))).toBeLessThan(4 * tst.error);
  expect(Math.abs(transmission.value - expected)).toBeLessThan(3 * Math.hypot(0.01, transmission.error));
});

it('over a barrier of 3.4 kT, gives from two surfaces the rate at which a plain ensemble relaxes', async () => {
  const warm = { temperature: 1 / 3, friction: 2, end: 10, trajectories: 15_000 };
  const plain = await run({
    ...quartic(warm),
    initial: { state: 'S0', nuclei: { fixed: { position: 1 } } },
    time: { step: 0.02, end: 60, output: 1 },
    observables: [{ rate: { reactant: 'diabat0', equilibrium: 0.5, window: [8, 60] } }],
  });
  const { forward: direct } = ratesOf(plain);
  show('direct', direct);
  for (const [seed, at] of [0, 0.2].entries()) {
    const { forward, transmission } = ratesOf(await run(quartic({ ...warm, at, seed })));
    show(`from ${at}, with a transmission of ${transmission.value}`, forward);
    expect(Math.abs(forward.value - direct.value)).toBeLessThan(4 * Math.hypot(forward.error, direct.error));
  }
});
