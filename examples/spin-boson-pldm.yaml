# Populations and a coherence of the spin-boson model, from PLDM's weighted trajectories.
system: { model: spin-boson }
method: pldm
initial:
  state: diabat0
  nuclei: { wigner: { beta: 0.5 } }
time: { step: 0.025, end: 10, output: 0.25 }
trajectories: 10000
observables:
  - coherence: [diabat0, diabat1]
