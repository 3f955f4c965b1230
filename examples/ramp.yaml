# Quantum trajectories up a ramp.
# The height is a stand-in: by default it equals the kinetic energy.
system: { model: ramp }
method: tdqt
initial:
  state: S0
  nuclei: { gaussian: { position: -5, momentum: 11.696, sigma: 0.16667 } }
time: { step: 1, end: 2000, output: 20 }
trajectories: 300
observables: { transmission: 0 }
