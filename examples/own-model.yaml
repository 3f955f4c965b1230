# Your own model, from a TypeScript module: two coupled wells with stand-in parameters.
system: { model: module, file: own-model.ts, parameters: { coupling: 0.08 eV } }
method: fssh
initial: { state: S1, nuclei: { gaussian: { position: 0, momentum: 0, sigma: 0.2236 } } }
time: { step: 5, end: 100 fs, output: 1 fs }
trajectories: 2000
