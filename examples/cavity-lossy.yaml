# A Shin-Metiu molecule in a cavity that loses its photon, by spin-LSC (illustrative lifetime).
system: { model: shin-metiu, states: 2 }
cavity:
  modes:
    - { frequency: 0.1, coupling: 0.001, fock: 3, lifetime: 10 fs }
method: spin-lsc
initial:
  state: S1n0
  nuclei: { gaussian: { position: -4, momentum: 0, sigma: 0.84434 } }
time: { step: 5, end: 40 fs, output: 1 fs }
trajectories: 1000
seed: 1
