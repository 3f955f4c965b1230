# A cold, biased spin-boson model, by SQC with triangle windows.
# The parameters of Fig. 3a of Sandoval, Mandal and Huo, J. Chem. Phys. 149, 044115 (2018), with their ε read as
# the coefficient of σz. The step and the length of the run are stand-ins.
system:
  model: spin-boson
  bias: 1
  tunneling: 1
  bath: { ohmic: { kondo: 0.1, cutoff: 2.5 }, modes: 100 }
method: { name: sqc, window: triangle }
initial:
  state: diabat0
  nuclei: { wigner: { beta: 5, displaced: true } }
time: { step: 0.02, end: 15, output: 0.1 }
trajectories: 5000
seed: 1
