# Quantum-trajectory surface hopping between adiabats, down through a narrow avoided crossing.
system: { model: martens-linear }
method: qtsh
initial: { state: S1, nuclei: { gaussian: { position: -4, momentum: 5, sigma: 1 } } }
time: { step: 2, end: 3000, output: 50 }
trajectories: 10000
