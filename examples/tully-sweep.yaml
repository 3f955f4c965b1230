# Transmission through Tully's single avoided crossing against momentum: one run for each of six values.
system: { model: tully-1 }
method: fssh
initial: { state: S0, nuclei: { fixed: { position: -10, momentum: 20 } } }
time: { step: 5, end: 6000 }
trajectories: 500
sweep: { key: initial.nuclei.fixed.momentum, values: "10:30:6" }
