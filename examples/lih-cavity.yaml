# LiH trades its excitation with a resonant cavity, with CASSCF from BAGEL: 40 steps of three calculations each.
system:
  adapter: bagel
  geometry: lih.xyz
  states: 2
  basis: 6-31G
  active: { electrons: 2, orbitals: 2 }
cavity:
  modes: [{ frequency: 3.1 eV, coupling: 0.01, fock: 5, polarization: [0, 0, 1] }]
method: ehrenfest
initial: { state: S1n0, nuclei: rest }
time: { step: 0.25 fs, end: 10 fs, output: 0.25 fs }
trajectories: 1
seed: 1
