# The free energy and adiabatic rates of proton transfer in solution, by reactive flux.
system: { model: proton-transfer }
method: { name: qcle, filters: { hops: 0 } }
initial:
  state: S0
  nuclei: { dividingSurface: { temperature: 250 K, at: 0.0141, range: [-0.002, 0.034], windows: 18 } }
time: { step: 5 fs, end: 1.5 ps, output: 25 fs }
observables:
  - rate: { estimator: flux }
trajectories: 360
