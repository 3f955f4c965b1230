# Surface hopping of LiH from its first excited state, from overlaps alone, with TDA-PBE0 from NWChem: four steps.
system:
  adapter: nwchem
  geometry: lih.xyz
  states: 2
  basis: 6-31G
  functional: pbe0
method: fssh
initial: { state: S1, nuclei: rest }
time: { step: 0.25 fs, end: 1 fs, output: 0.25 fs }
trajectories: 1
seed: 1
