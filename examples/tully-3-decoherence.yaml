# Surface hopping with a decoherence correction, on Tully's model with reflection.
system: { model: tully-3 }
method: { name: fssh, decoherence: energy }
initial: { state: S0, nuclei: { gaussian: { position: -15, momentum: 10, sigma: 1 } } }
time: { step: 5, end: 6500, output: 50 }
trajectories: 2000
