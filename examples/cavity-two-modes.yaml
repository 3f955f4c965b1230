# Two excited states, each coupled to its own polarization of a cavity, solved exactly (illustrative parameters).
system:
  model: vibronic
  unit: eV
  frequencies: [0.1]
  energies: [0, 3, 3.2]
  terms:
    - { states: [1, 2], modes: 0, value: 0.08 }
  dipoles:
    - { states: [0, 1], value: [1.5, 0, 0] }
    - { states: [0, 2], value: [0, 1, 0] }
cavity:
  modes:
    - { frequency: 3 eV, lambda: 0.008, polarization: [1, 0, 0] }
    - { frequency: 3.2 eV, lambda: 0.008, polarization: [0, 1, 0] }
  photons: 2
method: exact
initial: { state: S0n1n0, nuclei: { wigner: { temperature: 0 K } } }
time: { end: 60 fs, output: 1 fs }
