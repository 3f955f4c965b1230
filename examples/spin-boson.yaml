# Two states relaxing in a Debye bath, by multi-state MASH; diabat0 is σz = +1.
system:
  model: spin-boson
  bias: 1
  tunneling: 1
  bath: { debye: { reorganization: 0.25, cutoff: 0.25 }, modes: 100 }
method: ms-mash
initial: { state: diabat0, nuclei: { wigner: { beta: 0.5 } } }
time: { step: 0.02, end: 10, output: 0.1 }
trajectories: 10000
