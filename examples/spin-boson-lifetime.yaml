# The lifetime of the donor in a hot spin-boson model, with its bootstrap error.
system: { model: spin-boson, bias: 0, tunneling: 0.5, bath: { debye: { reorganization: 1, cutoff: 1 }, modes: 60 } }
method: spin-lsc
initial: { state: diabat0, nuclei: { wigner: { beta: 0.25 } } }
time: { step: 0.01, end: 40, output: 0.5 }
trajectories: 1000
observables:
  - lifetime: { state: diabat0, plateau: true }
