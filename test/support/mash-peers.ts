import { expect } from 'vitest';
import { runJob } from '../../src/index.ts';
import { readReference } from './reference.ts';

export const MASH_FILES = ['spin_boson_mash_biased.json', 'spin_boson_mash_unbiased.json', 'fmo_mash_site1.json'];

function jobOf({ parameters: p, dt }, times) {
  const span = { step: dt, end: times.at(-1), output: times[1] };
  if (p.modes_per_site) {
    const debye = { reorganization: `${p.lambda} cm-1`, cutoff: `${p.omega_c} cm-1` };
    return {
      system: { model: 'fmo-7', bath: { debye, modes: p.modes_per_site } },
      initial: { state: 'diabat0', nuclei: { boltzmann: { temperature: `${p.temperature} K` } } },
      time: Object.fromEntries(Object.entries(span).map(([key, value]) => [key, `${value} fs`])),
    };
  }
  const bath = { debye: { reorganization: p.lambda, cutoff: p.omega_c }, modes: p.modes };
  return {
    system: { model: 'spin-boson', bias: p.epsilon, tunneling: p.delta, bath },
    initial: { state: 'diabat0', nuclei: { wigner: { beta: p.beta } } },
    time: span,
  };
}

/** Compares every point of each program's table in a file, and returns the largest differences. */
export async function compareMash(context, file, trajectories, workers) {
  const data = JSON.parse(readReference(context, 'reference', 'peers', file));
  const found = {};
  for (const program of ['multimash', 'hopping'].filter((name) => data[name])) {
    const { columns, rows } = data[program];
    const job = {
      ...jobOf(
        data,
        rows.map(([time]) => time),
      ),
      method: 'ms-mash',
      trajectories,
    };
    const { states } = (await runJob(job, { workers })).populations;
    found[program] = { difference: 0, standardErrors: 0 };
    for (const name of columns.filter((column) => /^P\d$/.test(column))) {
      const { mean, error } = states[`diabat${Number(name[1]) - 1}`];
      for (const [k, row] of rows.entries()) {
        const difference = Math.abs(mean[k] - row[columns.indexOf(name)]);
        const standardErrors = difference / Math.hypot(error[k], row[columns.indexOf(`se_${name}`)]);
        expect(standardErrors, `${name} at ${row[0]}`).toBeLessThan(4);
        found[program].difference = Math.max(found[program].difference, difference);
        found[program].standardErrors = Math.max(found[program].standardErrors, standardErrors);
      }
    }
  }
  return found;
}
