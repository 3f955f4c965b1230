import { brief } from '../base/numbers.ts';
import type { Results } from '../run/results.ts';
import { formatDuration } from './progress.ts';

const SHOWN_STATES = 8;
const SHOWN_FAILURES = 5;

function finalPopulations({ populations: { times, timeUnit, states } }: Results): string {
  const last = times.length - 1;
  const entries = Object.entries(states).map(([label, { mean, error }]) => {
    const spread = error[last] > 0 ? ` ± ${error[last].toFixed(4)}` : '';
    return `  ${label.padEnd(10)}${mean[last].toFixed(4).padStart(7)}${spread}`;
  });
  const more = entries.length > SHOWN_STATES ? [`  and ${entries.length - SHOWN_STATES} more in populations.csv`] : [];
  return [`Populations at ${brief(times[last], 6)} ${timeUnit}:`, ...entries.slice(0, SHOWN_STATES), ...more].join(
    '\n',
  );
}

/** Tells how a run went. A run in which any trajectory failed exits with status 1. */
export function printOutcome(results: Results, folder: string): void {
  const { method, trajectories, energyDrift, hops, warnings, failures, wallSeconds } = results.summary;
  const count =
    trajectories.finished + trajectories.failed > 0 ? `, ${trajectories.finished} trajectories finished` : '';
  console.error(`${method}${count} in ${formatDuration(wallSeconds)}.`);
  console.error(finalPopulations(results));
  const caveat = energyDrift.conserved ? '' : ' (these dynamics do not conserve energy)';
  console.error(
    `Energy drift: median ${brief(energyDrift.median, 2)}, largest ${brief(energyDrift.max, 2)} hartree${caveat}.`,
  );
  if (hops.accepted + hops.frustrated > 0)
    console.error(`Hops: ${hops.accepted} accepted, ${hops.frustrated} frustrated.`);
  for (const warning of warnings) console.error(`warning: ${warning}`);
  for (const { trajectory, step, cause, files } of failures.slice(0, SHOWN_FAILURES)) {
    console.error(`failed: trajectory ${trajectory} at step ${step}: ${cause}${files ? ` (files in ${files})` : ''}`);
  }
  console.error(`Results are in ${folder}`);
  if (trajectories.failed > 0) process.exitCode = 1;
}
