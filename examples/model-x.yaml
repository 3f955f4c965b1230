# unSMASH down the three states of Model X, with the density on each at the end.
system: { model: model-x }
method: unsmash
initial: { state: S2, nuclei: { gaussian: { position: -15, momentum: 10.9545, sigma: 1 } } }
time: { step: 0.25 fs, end: 200 fs, output: 2 fs }
trajectories: 5000
observables:
  - positionDensity: { at: 200 fs, range: [0, 90], bins: 90, states: [S0, S1, S2] }
