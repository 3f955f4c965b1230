# The rate of activationless electron transfer from PLDM's flux correlation functions, beside Marcus's.
system: { model: donor-acceptor, drivingForce: 0.0239 }
method: pldm
initial:
  state: diabat0
  nuclei: { wigner: { temperature: 300 K, displaced: true } }
time: { step: 5, end: 1000, output: 25 }
trajectories: 20000
output: { bases: diabatic }
observables:
  - rate: { reactant: diabat0, estimator: flux }
