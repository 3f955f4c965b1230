// A fitted lifetime, with its error from resampling blocks of trajectories, or the reason why there is none.

import { brief, range } from '../base/numbers.ts';
import { Random } from '../math/random.ts';
import { dot } from '../math/symmetric.ts';
import type { Snapshot } from '../methods/method.ts';
import { type Decay, type DecayShape, fitDecay } from './decay.ts';
import { total, weightedMean } from './means.ts';
import type { Lifetime, Observable, Sample } from './observable.ts';
import type { LifetimeOptions } from './options.ts';

export const FEWEST_TIMES = 6;
/** Longer windows are thinned evenly to this. */
const MOST_TIMES = 500;
const FEWEST_TRAJECTORIES = 10;
const RESAMPLES = 200;
/** The least fall that counts as decay, and the most residual that a fit may have, as shares of the start and the fall. */
const LEAST_FALL = 0.05;
const MOST_RESIDUAL = 0.05;

const meanOf = (values: readonly number[]): number => total(values) / values.length;
const rounded = (value: number): number => Number(value.toPrecision(6));

function deviation(values: readonly number[]): number {
  const mean = meanOf(values);
  return values.length > 1 ? Math.sqrt(total(values.map((value) => (value - mean) ** 2)) / (values.length - 1)) : 0;
}

/** The population in each of many ensembles drawn, with replacement, from the blocks. */
function resampled({ blocks }: Sample, rows: readonly number[]): number[][] {
  const random = new Random().seed(0);
  const [weights, values] = [0, 1].map((cell) =>
    rows.map((row) => Float64Array.from(blocks, (block) => block(row, cell))),
  );
  return range(RESAMPLES).map(() => {
    const drawn = new Float64Array(blocks.length);
    for (const _ of blocks) drawn[random.index(blocks.length)]++;
    return rows.map((_, k) => dot(drawn, values[k]) / dot(drawn, weights[k]));
  });
}

/** From the first value to the mean of the last tenth. */
const fallOf = (values: readonly number[]): number => values[0] - meanOf(values.slice(-Math.ceil(values.length / 10)));

function judge(sample: Sample, rows: readonly number[], shape: DecayShape): Partial<Lifetime> | string {
  const fewest = Math.min(...rows.map((row) => sample.trajectories[row]));
  if (!sample.exact && fewest < FEWEST_TRAJECTORIES)
    return `too few trajectories: ${fewest} span the window, and a fit needs ${FEWEST_TRAJECTORIES}`;
  const times = rows.map((row) => sample.times[row] - sample.times[rows[0]]);
  const span = times[times.length - 1];
  const estimates = rows.map((row) => weightedMean(sample, row, 1));
  const values = estimates.map(({ mean }) => mean);
  const others = sample.exact ? [] : resampled(sample, rows);
  if (![values, ...others].flat().every(Number.isFinite)) return 'too few trajectories count at some times. Run more';
  const fall = fallOf(values);
  if (!(fall > Math.max(LEAST_FALL * Math.abs(values[0]), 3 * deviation(others.map(fallOf)), 1e-6)))
    return 'no decay: the population does not fall by 5% and by three standard errors. Run longer, or more trajectories';

  const fit = fitDecay(times, values, shape);
  const residual = Math.sqrt(fit.misfit / rows.length);
  const noise = Math.sqrt(meanOf(estimates.map(({ error }) => error * error)));
  if (residual > Math.hypot(MOST_RESIDUAL * fall, 1.5 * noise))
    return `poor fit: the population is ${brief(residual, 2)} (rms) from the best exponential. See plateau, delay and window`;
  if (fit.lifetime < times[1]) return 'the decay is faster than the output interval. Shorten time.output';
  if (shape.plateau && fit.lifetime > (span - fit.delay) / 2)
    return 'the window ends before the plateau shows. Run longer, or fit without one';
  if (fit.plateau < -MOST_RESIDUAL * fall - 3 * noise) return 'poor fit: the plateau is negative. Fit without one';

  const fits = others.map((curve) => fitDecay(times, curve, shape));
  const errorOf = (key: keyof Decay): number => rounded(deviation(fits.map((other) => other[key])));
  if (!(errorOf('lifetime') < fit.lifetime / 2)) return 'the error is over half the lifetime. Run more trajectories';
  return {
    value: rounded(fit.lifetime),
    error: errorOf('lifetime'),
    initial: rounded(fit.initial),
    ...(shape.plateau && { plateau: rounded(fit.plateau), plateauError: errorOf('plateau') }),
    ...(shape.delay && { delay: rounded(fit.delay), delayError: errorOf('delay') }),
    residual: rounded(residual),
  };
}

/** `read` writes the weight and the population; `window` holds the output times to fit. */
export function lifetime(
  { state, plateau, delay, label }: LifetimeOptions & { label: string | undefined },
  window: readonly number[],
  read: (snapshot: Snapshot, out: Float64Array) => void,
): Observable {
  const stride = Math.ceil(window.length / MOST_TIMES);
  const rows = window.filter((_, k) => k % stride === 0);
  return {
    names: [],
    cells: 2,
    // Every time is read, since a longer run thins them differently.
    rows: new Set(window),
    blocked: true,
    read,
    report(sample, { lifetimes }) {
      const found = judge(sample, rows, { initial: rows[0] > 0, plateau, delay });
      lifetimes.push({
        state,
        ...(label && { label }),
        value: null,
        error: null,
        unit: sample.unit,
        window: [rounded(sample.times[rows[0]]), rounded(sample.times[rows[rows.length - 1]])],
        ...(typeof found === 'string' ? { reason: `${found}.` } : found),
      });
    },
  };
}
