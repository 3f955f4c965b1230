# Surface hopping through Tully's simple avoided crossing; summary.json gives the channels.
system: { model: tully-1 }
method: fssh
initial: { state: S0, nuclei: { fixed: { position: -10, momentum: 20 } } }
time: { step: 5, end: 2500, output: 25 }
trajectories: 10000
