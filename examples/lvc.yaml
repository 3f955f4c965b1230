# Surface hopping on a stand-in three-state vibronic model of water, read from SHARC's LVC.template and V0.txt.
system: { model: lvc, template: sharc-lvc/LVC.template, v0: sharc-lvc/V0.txt }
method: fssh
initial: { state: S2, nuclei: { wigner: { temperature: 0 K } } }
time: { step: 0.1 fs, end: 100 fs, output: 1 fs }
trajectories: 1000
