# MASH through a smooth avoided crossing, at low energy.
system: { model: tully-tanh }
method: mash
initial: { state: S0, nuclei: { gaussian: { position: -15, momentum: 10.9545, sigma: 1 } } }
time: { step: 0.5 fs, end: 150 fs, output: 2 fs }
trajectories: 10000
