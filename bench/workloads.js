// The five workloads on which programs are compared. Each writes 100 rows of populations in both bases.

export const tully = {
  system: { model: 'tully-1' },
  method: 'fssh',
  initial: { state: 'S0', nuclei: { fixed: { position: -10, momentum: 10 } } },
  time: { step: 5, end: 5000, output: 50 },
};

export const spinBoson = (method, modes = 100) => ({
  system: {
    model: 'spin-boson',
    bias: 1,
    tunneling: 1,
    bath: { debye: { reorganization: 0.125, cutoff: 100 / modes }, modes },
  },
  method,
  initial: { state: 'diabat0', nuclei: { wigner: { beta: 0.25 } } },
  time: { step: 0.01, end: 20, output: 0.2 },
});

export const fmo = (method) => ({
  system: { model: 'fmo-7', bath: { debye: { reorganization: '35 cm-1', cutoff: '106.14 cm-1' }, modes: 60 } },
  method,
  initial: { state: 'diabat0', nuclei: { boltzmann: { temperature: '77 K' } } },
  time: { step: '0.25 fs', end: '1000 fs', output: '10 fs' },
});

/** `peer` is the Fortran program `hopping`, in µs a step, where the calibration loop takes 2.6 s. */
export const WORKLOADS = [
  { name: 'Tully FSSH', job: tully, steps: 1000, trajectories: 10_000, peer: 0.92 },
  { name: 'spin-boson Ehrenfest', job: spinBoson('ehrenfest'), steps: 2000, trajectories: 4000, peer: 1.43 },
  { name: 'spin-boson MASH', job: spinBoson('ms-mash'), steps: 2000, trajectories: 4000, peer: 1.11 },
  { name: 'FMO Ehrenfest', job: fmo('ehrenfest'), steps: 4000, trajectories: 400, peer: 11.8 },
  { name: 'FMO MASH', job: fmo('ms-mash'), steps: 4000, trajectories: 250, peer: 9.5 },
];
