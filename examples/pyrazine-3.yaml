# Pyrazine falls through its conical intersection: three modes, from the bright state.
system: { model: pyrazine-3 }
method: fssh
initial: { state: diabat1, nuclei: { wigner: { temperature: 0 K } } }
time: { step: 0.1 fs, end: 200 fs, output: 1 fs }
trajectories: 5000
