# Ehrenfest dynamics of LiH from its first excited state, with CASSCF from PySCF, which python3 must be able to import.
system:
  adapter: pyscf
  geometry: lih.xyz
  states: 2
  basis: 6-31G
  active: { electrons: 2, orbitals: 2 }
method: ehrenfest
initial: { state: S1, nuclei: rest }
time: { step: 0.25 fs, end: 2.5 fs, output: 0.25 fs }
trajectories: 1
seed: 1
