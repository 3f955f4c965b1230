# Surface hopping of twisted CH2NH2+ from S1 through its conical intersection, with CASSCF from OpenMolcas: 80 steps.
system:
  adapter: openmolcas
  geometry: ch2nh2.xyz
  charge: 1
  states: 3
  basis: 6-31G
  active: { electrons: 2, orbitals: 2 }
method: fssh
initial: { state: S1, nuclei: rest }
time: { step: 0.25 fs, end: 20 fs, output: 0.25 fs }
trajectories: 1
seed: 1
