# Pyrazine with its dark state: three states and nine modes, from the bright state.
system: { model: pyrazine-9 }
method: fssh
initial: { state: diabat2, nuclei: { wigner: { temperature: 0 K } } }
time: { step: 0.1 fs, end: 200 fs, output: 1 fs }
trajectories: 2000
