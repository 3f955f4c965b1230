// A fitted lifetime, with its error from resampling blocks of trajectories, or the reason why there is none.

import { brief } from '../base/numbers.ts';
import type { Snapshot } from '../methods/readings.ts';
import { type Decay, type DecayShape, fitDecay } from './decay.ts';
import type { Lifetime, Observable, Sample } from './observable.ts';
import type { LifetimeOptions } from './options.ts';
import { curveOf, deviation, endsOf, fallOf, rounded, thinned } from './resampling.ts';

/** The least fall that counts as decay, and the most residual that a fit may have, as shares of the start and the fall. */
const LEAST_FALL = 0.05;
const MOST_RESIDUAL = 0.05;

function judge(sample: Sample, rows: readonly number[], shape: DecayShape): Partial<Lifetime> | string {
  const curve = curveOf(sample, rows);
  if (typeof curve === 'string') return curve;
  const { times, values, noise, others } = curve;
  const span = times[times.length - 1];
  const fall = fallOf(values);
  if (!(fall > Math.max(LEAST_FALL * Math.abs(values[0]), 3 * deviation(others.map(fallOf)), 1e-6)))
    return 'no decay: the population does not fall by 5% and by three standard errors. Run longer, or more trajectories';

  const fit = fitDecay(times, values, shape);
  const residual = Math.sqrt(fit.misfit / rows.length);
  if (residual > Math.hypot(MOST_RESIDUAL * fall, 1.5 * noise))
    return `poor fit: the population is ${brief(residual, 2)} (rms) from the best exponential. See plateau, delay and window`;
  if (fit.lifetime < times[1]) return 'the decay is faster than the output interval. Shorten time.output';
  if (shape.plateau && fit.lifetime > (span - fit.delay) / 2)
    return 'the window ends before the plateau shows. Run longer, or fit without one';
  if (fit.plateau < -MOST_RESIDUAL * fall - 3 * noise) return 'poor fit: the plateau is negative. Fit without one';

  const fits = others.map((other) => fitDecay(times, other, shape));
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
  const rows = thinned(window);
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
        window: endsOf(sample, rows),
        ...(typeof found === 'string' ? { reason: `${found}.` } : found),
      });
    },
  };
}
