# Energy transfer in the seven-site FMO complex at 300 K, by multi-state MASH.
system: { model: fmo-7, bath: { debye: { reorganization: 35 cm-1, cutoff: 106.18 cm-1 }, modes: 60 } }
method: ms-mash
initial: { state: diabat0, nuclei: { boltzmann: { temperature: 300 K } } }
time: { step: 0.5 fs, end: 1000 fs, output: 10 fs }
trajectories: 5000
