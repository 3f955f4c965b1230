// What a figure is, and which of many times get one.
import { range } from '../base/numbers.ts';
import type { Chart } from './chart-data.ts';

const MOST_SNAPSHOTS = 5;

export interface Figure {
  readonly section: 'Populations' | 'Observables' | 'Densities' | 'Phase space' | 'Trajectories';
  /** Fit for a file's name, and the figure's alone. */
  readonly name: string;
  readonly caption: string;
  readonly chart: Chart;
}

/** A few evenly spread times, of those that the runs share if they share several, and how many there are in all. */
export function evenChoice(runs: readonly ReadonlyMap<string, unknown>[]): { chosen: string[]; count: number } {
  const times = [...new Set(runs.flatMap((own) => [...own.keys()]))];
  times.sort((a, b) => Number.parseFloat(a) - Number.parseFloat(b));
  const shared = times.filter((time) => runs.every((own) => own.size === 0 || own.has(time)));
  const choice = shared.length > 1 ? shared : times;
  const chosen = range(MOST_SNAPSHOTS).map((k) => choice[Math.round((k * (choice.length - 1)) / (MOST_SNAPSHOTS - 1))]);
  return { chosen: [...new Set(chosen)], count: times.length };
}
