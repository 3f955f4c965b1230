# A conical intersection of two modes, written term by term and solved exactly (illustrative parameters).
system:
  model: vibronic
  unit: eV
  frequencies: [0.074, 0.118]
  energies: [0, 0.6]
  terms:
    - { states: 0, modes: 0, value: -0.105 }
    - { states: 1, modes: 0, value: 0.149 }
    - { states: 1, modes: [1, 1], value: -0.01 }
    - { states: [0, 1], modes: 1, value: 0.2 }
method: exact
initial: { state: diabat1, nuclei: { wigner: { temperature: 0 K } } }
time: { end: 60 fs, output: 1 fs }
