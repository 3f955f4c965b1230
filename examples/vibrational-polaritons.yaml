# The rate of a reaction against the frequency of an infrared cavity: it peaks at the vibration, 1190 cm-1.
system:
  model: double-well
  cavity: { frequency: 1190 cm-1, coupling: 0.00125, treatment: classical }
method: ehrenfest
initial: { state: reactant, nuclei: { wigner: { temperature: 300 K, displaced: true } } }
time: { step: 1 fs, end: 1.5 ps, output: 0.025 ps }
trajectories: 1000
observables: [{ rate: { window: [0.5 ps, 1.5 ps] } }]
sweep:
  key: system.cavity.frequency
  values: [890 cm-1, 1090 cm-1, 1140 cm-1, 1190 cm-1, 1240 cm-1, 1290 cm-1, 1490 cm-1]
