import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Density, PhaseSpaceDensity, Populations, Results } from '../results.ts';
import { replaceFile } from './files.ts';

const PARTIAL = 'populations.partial.csv';

const cell = (value: number): string => (Number.isNaN(value) ? 'nan' : String(Number(value.toPrecision(12))));

export function formatPopulations({ timeUnit, times, states, trajectories }: Populations): string {
  const header = [
    `time_${timeUnit}`,
    ...Object.keys(states).flatMap((label) => [label, `${label}_se`]),
    'trajectories',
  ];
  const columns = [times, ...Object.values(states).flatMap(({ mean, error }) => [mean, error]), trajectories];
  const rows = Array.from(times, (_, row) => columns.map((column) => cell(column[row])).join());
  return `${[header.join(), ...rows].join('\n')}\n`;
}

function formatDensities(densities: readonly Density[], timeUnit: string): string {
  const rows = densities.flatMap(({ name, time, x, mean, error }) =>
    Array.from(x, (centre, bin) => `${name},${[time, centre, mean[bin], error[bin]].map(cell).join()}\n`),
  );
  return `name,time_${timeUnit},x,density,density_se\n${rows.join('')}`;
}

function formatPhaseSpace(densities: readonly PhaseSpaceDensity[], timeUnit: string): string {
  const rows = densities.flatMap(({ name, time, position, momentum, mean, error }) =>
    Array.from(mean, (value, k) => {
      const place = [position[Math.floor(k / momentum.length)], momentum[k % momentum.length]];
      return `${name},${[time, ...place, value, error[k]].map(cell).join()}\n`;
    }),
  );
  return `name,time_${timeUnit},position_bohr,momentum_au,density,density_se\n${rows.join('')}`;
}

export function writeResults(
  folder: string,
  { populations, observables, densities, phaseSpace, summary }: Results,
): void {
  if (phaseSpace) replaceFile(join(folder, 'phase-space.csv'), formatPhaseSpace(phaseSpace, populations.timeUnit));
  if (observables)
    replaceFile(join(folder, 'observables.csv'), formatPopulations({ ...populations, states: observables }));
  if (densities) replaceFile(join(folder, 'densities.csv'), formatDensities(densities, populations.timeUnit));
  replaceFile(join(folder, 'populations.csv'), formatPopulations(populations));
  replaceFile(join(folder, 'summary.json'), `${JSON.stringify(summary, null, 2)}\n`);
  rmSync(join(folder, PARTIAL), { force: true });
}

/** What a stopped run has so far, under a name that cannot be taken for its result. */
export function writePartial(folder: string, populations: Populations): void {
  replaceFile(join(folder, PARTIAL), formatPopulations(populations));
}
