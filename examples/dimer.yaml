# Incoherent transfer between two sites at 300 K.
system: { model: dimer, gap: 100 cm-1, coupling: 20 cm-1 }
method: ms-mash
initial: { state: diabat0, nuclei: { boltzmann: { temperature: 300 K } } }
time: { step: 1 fs, end: 2000 fs, output: 20 fs }
trajectories: 4000
