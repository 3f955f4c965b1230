# Your own model, from a table of numbers: Tully's simple avoided crossing.
system: { model: table, file: own-table.dat, mass: 2000, scattering: true }
method: fssh
initial: { state: S0, nuclei: { fixed: { position: -10, momentum: 20 } } }
time: { step: 5, end: 2500, output: 25 }
trajectories: 10000
