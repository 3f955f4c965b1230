# The bilinear four-mode model of pyrazine, from the bright state.
system: { model: pyrazine-4 }
method: spin-lsc
initial: { state: diabat1, nuclei: { wigner: { temperature: 0 K } } }
time: { step: 0.1 fs, end: 120 fs, output: 1 fs }
trajectories: 10000
