# Tully's first model with observables: the mean position, a coherence, the purity, densities and every frame.
system: { model: tully-1 }
method: fssh
initial: { state: S0, nuclei: { gaussian: { position: -6, momentum: 20, sigma: 0.7 } } }
time: { step: 5, end: 1400, output: 50 }
trajectories: 1000
observables:
  - { position: 0 }
  - { coherence: [diabat0, diabat1] }
  - purity
  - positionDensity: { at: [0, 700, 1400], range: [-10, 14], bins: 96, states: [S0, S1] }
  - momentumDensity: { at: 1400, range: [14, 24], bins: 50 }
output: { hdf5: true }
