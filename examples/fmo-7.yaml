# Energy transfer from the first site of the Fenna-Matthews-Olson complex at 300 K.
system:
  model: fmo-7
  bath: { debye: { reorganization: 35 cm-1, cutoff: 106.18 cm-1 }, modes: 60 }
method: ms-mash
initial: { state: diabat0, nuclei: { boltzmann: { temperature: 300 K } } }
time: { step: 1 fs, end: 1000 fs, output: 10 fs }
trajectories: 2000
