import { expect, it } from 'vitest';
import { run } from '../test/support/jobs.ts';
import { largestDifference } from '../test/support/reference.ts';
import { expectToFollow, martensJob } from '../test/support/scattering.ts';

// The fourth number bounds the error of QTSH, and the fifth is the least that FSSH is off by.
const CASES = [
  ['constant', 10, 600, 0.02, 0],
  ['constant', 6, 600, 0.02, 0.5],
  ['gaussian', 10, 2400, 0.04, 0],
  ['gaussian', 6, 4200, 0.04, 0.1],
  ['linear', 5, 3000, 0.03, 0],
];

it.for(CASES)('martens-%s at momentum %i, against the exact populations', async ([model, k, end, most, least]) => {
  const job = (method) => martensJob(model, k, method, end, 2, 10_000);
  const [exact, qtsh, fssh] = [await run(job('exact')), await run(job('qtsh')), await run(job('fssh'))];
  const curve = ({ populations }) => populations.states[job('exact').initial.state].mean;
  const [ours, theirs] = [qtsh, fssh].map((found) => largestDifference(curve(found), curve(exact)));
  const energy = qtsh.observables.energy_change_hartree;
  const drift = Math.max(...energy.mean.map(Math.abs));
  const ends = [exact, qtsh, fssh].map((found) => curve(found).at(-1));
  console.log(model, k, { qtsh: ours, fssh: theirs, drift, error: Math.max(...energy.error), ends });
  expect(ours).toBeLessThan(most);
  expect(theirs).toBeGreaterThan(least);
  expectToFollow(energy, qtsh.populations.times, () => 0, 1e-5);
});
