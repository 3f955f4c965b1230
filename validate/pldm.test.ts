import { expect, it } from 'vitest';
import { runJob } from '../src/index.ts';
import { EXACT_CURVES, errorAgainst } from '../test/support/model-curves.ts';

const LAMBDA = 2.39e-2;

async function ratesAt(system, trajectories, temperature = 9.5e-4, end = 900) {
  const job = {
    system: { model: 'donor-acceptor', modes: 20, ...system },
    method: 'pldm',
    initial: { state: 'diabat0', nuclei: { wigner: { temperature, displaced: true } } },
    time: { step: 15, end, output: end / 12 },
    output: { bases: 'diabatic' },
    observables: [{ rate: { reactant: 'diabat0', estimator: 'flux', window: [0.55 * end, end] } }],
    trajectories,
  };
  const { rates, warnings } = (await runJob(job, { workers: 1 })).summary;
  console.log(system, rates.map(({ name, value, error }) => `${name} ${value} ± ${error}`).join(', '), warnings);
  return Object.fromEntries(rates.map((rate) => [rate.name, rate]));
}

// Fig. 2a of Huo, Miller and Coker, J. Chem. Phys. 139, 151103 (2013).
it.for([
  [0, 1_500_000],
  [0.25, 500_000],
  [0.5, 100_000],
  [0.75, 50_000],
  [1, 100_000],
  [1.25, 50_000],
  [1.5, 100_000],
  [1.75, 500_000],
])('the Marcus turnover, at a driving force of %f λ', async ([share, trajectories]) => {
  const { forward, marcus } = await ratesAt({ drivingForce: share * LAMBDA }, trajectories);
  expect(Math.abs(forward.value - marcus.value)).toBeLessThan(3 * forward.error);
});

// As in its Fig. 2b.
it('the golden rule, where a cold solvent tunnels in the inverted regime', async () => {
  const { forward, marcus, golden_rule } = await ratesAt({ drivingForce: 1.25 * LAMBDA }, 150_000, 1e-4, 2160);
  expect(Math.abs(forward.value - golden_rule.value)).toBeLessThan(3 * forward.error);
  expect(forward.value - marcus.value).toBeGreaterThan(5 * forward.error);
});

it.for([
  ['fmo-7', 6000],
  ['dimer', 15_000],
  ['spin-boson, slow bath', 15_000],
  ['spin-boson, unbiased', 15_000],
  ['spin-boson, hot', 15_000],
])('against HEOM: %s', async ([name, trajectories], context) => {
  const errors = await errorAgainst(EXACT_CURVES[name](context), 'pldm', trajectories, 1);
  console.log(name, errors);
  expect(errors.rms).toBeLessThan(0.04);
});
