# An exact wavepacket through Tully's simple avoided crossing.
# J. C. Tully, J. Chem. Phys. 93, 1061 (1990).
system: { model: tully-1 }
method: exact
initial:
  state: S0
  nuclei: { gaussian: { position: -15, momentum: 20, sigma: 1 } }
time: { step: 5, end: 3200, output: 50 }
