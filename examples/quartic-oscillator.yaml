# A particle crosses the barrier of a two-state double well under friction, by quantum-classical Liouville dynamics.
system: { model: quartic-oscillator }
thermostat: { temperature: 0.166666666667, time: 1 }
method: qcle
initial: { state: S0, nuclei: { fixed: { position: -0.1, momentum: 1 } } }
time: { step: 0.01, end: 1, output: 0.1 }
observables: { position: 0 }
trajectories: 100000
