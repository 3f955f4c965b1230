import { expect } from 'vitest';

/** The start and the times of a run in which Tully's models are met from the lower state, by one sharp trajectory. */
export function sharpApproach(model, momentum, { position = -20, step = 0.5, end = 90_000 / momentum } = {}) {
  const whole = 100 * Math.round(end / 100);
  return {
    system: { model },
    initial: { state: 'S0', nuclei: { fixed: { position, momentum } } },
    time: { step, end: whole, output: whole / 4 },
    trajectories: 1,
  };
}

/** A job on one of Martens's models, with the packet of his paper. */
export function martensJob(model, momentum, method, end, step, trajectories) {
  const [state, position] = model === 'linear' ? ['S1', -4] : ['diabat0', -6];
  return {
    system: { model: `martens-${model}` },
    method: method === 'exact' ? method : { name: method, basis: model === 'linear' ? 'adiabatic' : 'diabatic' },
    initial: { state, nuclei: { gaussian: { position, momentum, sigma: 1 } } },
    time: { step, end, output: end / 30 },
    trajectories,
  };
}

/** Expects a series to follow a function of time, within 4 standard errors and `slack`. Returns the largest gap. */
export function expectToFollow({ mean, error }, times, reference, slack) {
  const gaps = [...times].map((time, row) => Math.abs(mean[row] - reference(time, row)));
  for (const [row, gap] of gaps.entries()) expect(gap).toBeLessThan(4 * error[row] + slack);
  return Math.max(...gaps);
}
