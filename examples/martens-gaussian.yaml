# Quantum-trajectory surface hopping through a Gaussian coupling; observables.csv gives the energy budget.
system: { model: martens-gaussian }
method: { name: qtsh, basis: diabatic }
initial: { state: diabat0, nuclei: { gaussian: { position: -6, momentum: 10, sigma: 1 } } }
time: { step: 2, end: 2400, output: 20 }
trajectories: 10000
