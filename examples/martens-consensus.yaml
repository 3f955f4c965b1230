# Consensus surface hopping through a Gaussian coupling between flat diabats.
system: { model: martens-gaussian }
method: { name: qtsh, basis: diabatic, consensus: { ensembles: 4 } }
initial:
  state: diabat0
  nuclei: { gaussian: { position: -6, momentum: 10, sigma: 1 } }
time: { step: 5, end: 2400, output: 50 }
trajectories: 4000
