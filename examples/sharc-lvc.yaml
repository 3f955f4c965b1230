# Ehrenfest dynamics on a stand-in three-state vibronic model of water, through the LVC interface of SHARC: 20 steps.
system:
  adapter: sharc
  version: 4
  program: SHARC_LVC.py
  files: [sharc-lvc/LVC.template, sharc-lvc/V0.txt]
  gives: [gradients, couplings, overlaps, dipoles]
  geometry: sharc-lvc/water.xyz
  states: 3
method: ehrenfest
initial: { state: S2, nuclei: rest }
time: { step: 0.1 fs, end: 2 fs, output: 0.1 fs }
trajectories: 1
seed: 1
