# Quantum-trajectory surface hopping between flat diabats, where most particles are too slow to pay for a hop.
system: { model: martens-constant }
method: { name: qtsh, basis: diabatic }
initial: { state: diabat0, nuclei: { gaussian: { position: -6, momentum: 6, sigma: 1 } } }
time: { step: 2, end: 2400, output: 20 }
trajectories: 10000
