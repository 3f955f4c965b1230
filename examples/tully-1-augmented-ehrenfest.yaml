# Augmented Ehrenfest dynamics below the threshold of Tully's simple crossing; observables.csv counts the collapses.
system: { model: tully-1 }
method: augmented-ehrenfest
initial: { state: S0, nuclei: { fixed: { position: -5, momentum: 7 } } }
time: { step: 4, end: 8000, output: 100 }
trajectories: 2000
