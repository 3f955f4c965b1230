# Photodissociation on the third Morse model, by ring polymers; morse-3 solves it exactly.
# Model IA of Chowdhury and Huo, J. Chem. Phys. 150, 244102 (2019).
system: { model: morse-3 }
method: { name: nrpmd, beads: 4, temperature: 300 K, springTemperature: 15288 K }
initial: { state: diabat0, nuclei: { gaussian: { sigma: 0.0707107 } } }
time: { step: 2, end: 3500, output: 50 }
trajectories: 2000
