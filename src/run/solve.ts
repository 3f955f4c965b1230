import { setImmediate } from 'node:timers/promises';
import { InputError, RunStopped } from '../base/errors.ts';
import { range } from '../base/numbers.ts';
import type { Solver } from '../methods/method.ts';
import type { Observed } from '../observables/observable.ts';
import { addObserved, observedSums, reportObserved } from '../observables/sums.ts';
import { channelsOf, outputTimes } from './averages.ts';
import type { Supervision } from './ensemble/ensemble.ts';
import { layoutOf, type Plan } from './plan.ts';
import type { Findings, Series } from './results.ts';

/** A solver's record is summed as if it were the one trajectory of an ensemble. */
function observedBy(plan: Plan, record: Float64Array | undefined, trajectories: Float64Array): Observed | undefined {
  const { observables, timeUnit } = plan;
  if (!observables) return undefined;
  if (!record) throw new InputError(`${plan.method.name} gives no observables. Remove them.`, ['observables']);
  const sums = observedSums(observables);
  addObserved(observables, sums, { index: 0, rows: trajectories.length }, record);
  return reportObserved(observables, sums, {
    exact: true,
    times: outputTimes(plan),
    unit: timeUnit.name,
    trajectories,
  });
}

/** Runs a method that has no trajectories, and gives its results the same form as an ensemble's. */
export async function solve(plan: Plan<Solver>, { onProgress, signal }: Supervision): Promise<Findings> {
  const work = plan.method.solve(plan.options, plan.problem, plan.bases, plan.observables);
  let progress = work.next();
  for (; !progress.done; progress = work.next()) {
    if (signal.aborted)
      throw new RunStopped(`Stopped. ${plan.method.name} keeps no checkpoint, so resuming starts it again.`);
    onProgress(progress.value);
    await setImmediate();
  }
  const { populations, channels, energyDrift = 0, warnings } = progress.value;
  const layout = layoutOf(plan);
  const states: Record<string, Series> = {};
  for (const [g, { labels, columns = range(labels.length) }] of layout.groups.entries()) {
    for (const [i, label] of labels.entries()) {
      const mean = Float64Array.from(range(layout.rows), (row) =>
        columns.reduce((sum, column, k) => (column === i ? sum + populations[g][row * columns.length + k] : sum), 0),
      );
      states[label] = { mean, error: new Float64Array(layout.rows) };
    }
  }
  const sides = new Float64Array(2 * layout.channels.length);
  for (const [side, values] of channels ? [channels.transmitted, channels.reflected].entries() : []) {
    for (const [i, value] of values.entries())
      sides[2 * Math.floor((i * layout.channels.length) / values.length) + side] += value;
  }
  const trajectories = new Float64Array(layout.rows);
  return {
    populations: { timeUnit: plan.timeUnit.name, times: outputTimes(plan), states, trajectories },
    observed: observedBy(plan, progress.value.observed, trajectories),
    summary: {
      trajectories: { finished: 0, failed: 0 },
      energyDrift: { median: energyDrift, max: energyDrift, conserved: progress.value.energyDrift !== undefined },
      hops: { accepted: 0, frustrated: 0, trivial: 0 },
      calls: {},
      ...(channels && { channels: channelsOf(layout.channels, sides) }),
      warnings,
      failures: [],
    },
  };
}
