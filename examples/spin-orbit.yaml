# Intersystem crossing by surface hopping on spin-mixed surfaces, in a stand-in model of two singlets and a triplet.
system: { model: lvc, template: spin-orbit/LVC.template, v0: sharc-lvc/V0.txt }
method: { name: fssh, decoherence: energy }
initial: { state: S1, nuclei: { wigner: { temperature: 0 K } } }
time: { step: 0.02 fs, end: 100 fs, output: 1 fs }
trajectories: 500
output: { bases: [spin-free, multiplicity] }
