// The rate against the cavity frequency, for the model of Hasyim, Mandal and Reichman.
import { expect, it } from 'vitest';
import { sweepJob } from '../src/index.ts';

const RESONANCE = 1190;

/** With the paper's 200 solvent modes, whose recurrence the runs warn of. */
const job = (method, cavity, trajectories) => ({
  system: {
    model: 'double-well',
    solvent: { modes: 200 },
    cavity: { frequency: `${RESONANCE} cm-1`, ...cavity },
  },
  method,
  initial: { state: 'reactant', nuclei: { wigner: { temperature: '300 K', displaced: true } } },
  time: { step: '1 fs', end: '1.5 ps', output: '0.025 ps' },
  trajectories,
  observables: [{ rate: { window: ['0.5 ps', '1.5 ps'] } }],
});

const shown = ({ rates: [{ value, error }], warnings }) =>
  `${value?.toFixed(4)} ± ${error?.toFixed(4)} ps-1 ${warnings.join(' ')}`;

it.for([
  ['ehrenfest', 'classical', 2000, [690, 990, 1090, 1140, 1190, 1240, 1290, 1390, 1690]],
  ['ehrenfest', 'quantum', 1500, [890, 1090, 1190, 1290, 1490]],
])('the rate peaks at the vibration: %j with a %s mode', async ([method, treatment, trajectories, frequencies]) => {
  const { points } = await sweepJob(job(method, { coupling: 1.25e-3, treatment }, trajectories), {
    key: 'system.cavity.frequency',
    values: frequencies.map((frequency) => `${frequency} cm-1`),
    workers: 1,
  });
  console.log(method, treatment, points.map(({ value, summary }) => `\n${value}: ${shown(summary)}`).join(''));
  const rates = points.map(({ summary }) => summary.rates[0]);
  const peak = rates[frequencies.indexOf(RESONANCE)];
  expect(Math.max(...rates.map(({ value }) => value))).toBe(peak.value);
  for (const far of [rates[0], rates.at(-1)])
    expect(peak.value - far.value).toBeGreaterThan(3 * Math.hypot(peak.error, far.error));
});
