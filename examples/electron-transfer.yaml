# unSMASH for sequential electron transfer with friction, in units of kT.
system: { model: electron-transfer }
method: unsmash
initial: { state: diabat0, nuclei: { boltzmann: { beta: 1 } } }
time: { step: 0.05, end: 300, output: 5 }
trajectories: 2000
