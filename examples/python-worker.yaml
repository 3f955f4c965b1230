# The Shin-Metiu molecule in a cavity, with its electron solved by a Python worker that needs numpy and msgpack.
system:
  adapter: subprocess
  command: [/usr/bin/python3, python-worker.py]
  states: 2
  masses: [1836]
  gives: [gradients, couplings, overlaps, dipoles, dipoleDerivatives]
  settings: { separation: 19, softening: { left: 3.1, right: 4, proton: 5 } }
cavity:
  modes:
    - { frequency: 0.1, coupling: 0.001, fock: 2 }
method: spin-lsc
initial:
  state: S1n0
  nuclei: { gaussian: { position: -4, momentum: 0, sigma: 0.84434 } }
time: { step: 5, end: 40 fs, output: 1 fs }
trajectories: 4
seed: 1
