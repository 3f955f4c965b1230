# Surface hopping of a proton in liquid methyl chloride, after excitation in the covalent well.
system: { model: proton-transfer, states: 3 }
method: fssh
initial:
  state: S1
  nuclei: { equilibrated: { temperature: 250 K, well: covalent } }
time: { step: 2 fs, end: 2 ps, output: 50 fs }
trajectories: 16
