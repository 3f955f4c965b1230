import { expect, it } from 'vitest';
import { run } from '../test/support/jobs.ts';
import { sharpApproach } from '../test/support/scattering.ts';

const name = 'augmented-ehrenfest';

// From a separate Runge–Kutta integration of Eqs. 9 to 11, 40 and 41 in the adiabatic basis: the model, the momentum,
// the final upper population, and S with the full and with the diagonal commutator.
const SINGLE_TRAJECTORIES = [
  [1, 7, 0.0751, 434e-3, 0.295],
  [1, 8, 0.1078, 0.257, 0.19],
  [1, 9, 0.138, 0.162, 0.126],
  [2, 14, 0.1701, 2.03, 1.13],
  [2, 30, 0.6749, 0.385, 0.251],
  [3, 10, 0.302, 0.016, 'blows up'],
  [3, 20, 0.3968, 0.121, 0.0006],
];

it.for(SINGLE_TRAJECTORIES)('the integrated rate on Tully %i at momentum %i', async ([model, k, upper, ...rates]) => {
  for (const [at, commutator] of ['full', 'diagonal'].entries()) {
    const job = { ...sharpApproach(`tully-${model}`, k, { step: 0.1 }), method: { name, commutator, collapse: false } };
    const { populations, observables } = await run(job);
    const [found, integral] = [populations.states.S1.mean.at(-1), observables.decoherence.mean.at(-1)];
    console.log(model, k, commutator, found, integral);
    expect(found).toBeCloseTo(upper, 3);
    expect(observables.blow_ups.mean.at(-1)).toBe(Number(rates[at] === 'blows up'));
    if (rates[at] !== 'blows up') expect(integral).toBeCloseTo(rates[at], rates[at] > 1 ? 2 : 3);
  }
});

// What Subotnik prints, and the half-width of its last digit. docs/methods/augmented-ehrenfest.md names what we miss.
// The long runs wait for trajectories that are trapped on the upper state.
const SWARMS = [
  [1, 7, -5, 8000, { collapses: [0.39, 0.005] }],
  [1, 8, -5, 60_000, { closed: [0.08, 0.005] }],
  [1, 9, -5, 8000, { collapses: [0.15, 0.005] }],
  [2, 14, -12, 100_000, { closed: [0.02, 0.005], reflected: [0.064, 0.0005] }],
];

it.for(SWARMS)('collapses and channels on Tully %i at momentum %i', async ([model, k, position, end, printed]) => {
  const job = sharpApproach(`tully-${model}`, k, { position, step: 5, end });
  const { summary, observables } = await run({ ...job, method: name, trajectories: 1000 });
  const { channels, channelErrors } = summary;
  const final = (column) => [observables[column].mean.at(-1), observables[column].error.at(-1)];
  const found = {
    collapses: final('collapses'),
    blowUps: final('blow_ups'),
    closed: [channels.S1.transmitted, channelErrors.S1.transmitted],
    reflected: [channels.S0.reflected, channelErrors.S0.reflected],
  };
  console.log(model, k, JSON.stringify(found));
  for (const [key, [value, rounding]] of Object.entries(printed))
    expect(Math.abs(found[key][0] - value)).toBeLessThan(4 * found[key][1] + rounding);
});
