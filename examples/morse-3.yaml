# Photodissociation on the third Morse model, by surface hopping.
system: { model: morse-3 }
method: fssh
initial: { state: diabat0, nuclei: { gaussian: { sigma: 0.0707107 } } }
time: { step: 2, end: 3000, output: 50 }
trajectories: 5000
