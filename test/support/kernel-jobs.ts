// Jobs of Bauer and others, for koopmons and bohmions.

export const rabiJob = (method, end, trajectories, step = 0.05) => ({
  system: { model: 'rabi' },
  method,
  initial: { state: 'diabat0', nuclei: { gaussian: { position: 0, momentum: 4, sigma: Math.SQRT1_2 } } },
  time: { step, end, output: 1 },
  trajectories,
});

export function varianceOf({ x, mean }) {
  const moment = (power) => x.reduce((sum, centre, bin) => sum + centre ** power * mean[bin], 0);
  return moment(2) / moment(0) - (moment(1) / moment(0)) ** 2;
}
