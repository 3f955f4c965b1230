# The benzene cation falls through two conical intersections.
system: { model: benzene-cation }
method: fssh
initial: { state: diabat2, nuclei: { wigner: { temperature: 0 K } } }
time: { step: 0.1 fs, end: 200 fs, output: 1 fs }
trajectories: 2000
