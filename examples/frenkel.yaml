# An exciton on a disordered chain of three sites, each with a damped vibration (illustrative parameters).
system:
  model: frenkel
  unit: cm-1
  hamiltonian:
    - [200, -80, 0]
    - [-80, 100, -80]
    - [0, -80, 0]
  disorder: 30 cm-1
  bath:
    brownian: { reorganization: 50 cm-1, frequency: 180 cm-1, friction: 100 cm-1 }
    modes: 50
method: ms-mash
initial: { state: diabat0, nuclei: { boltzmann: { temperature: 300 K } } }
time: { step: 1 fs, end: 1000 fs, output: 10 fs }
trajectories: 4000
