# Ehrenfest dynamics through Tully's dual avoided crossing.
system: { model: tully-2 }
method: ehrenfest
initial: { state: S0, nuclei: { gaussian: { position: -15, momentum: 30, sigma: 1 } } }
time: { step: 4, end: 2200, output: 20 }
trajectories: 2000
