// Means and densities of one coordinate or its momentum.
import { brief } from '../base/numbers.ts';
import type { Marginal } from '../methods/method.ts';
import { columns, seriesOf, total, weightedMean } from './means.ts';
import type { Observable } from './observable.ts';
import type { DensityOptions } from './options.ts';

/** The share of the probability that may lie outside a histogram without a warning. */
const MOST_OUTSIDE = 0.01;

export function meanOf(name: string, marginal: Marginal): Observable {
  return columns([name], (snapshot, out) =>
    snapshot.spread(marginal, (low, high, probability) => {
      out[0] += probability;
      out[1] += 0.5 * (low + high) * probability;
    }),
  );
}

/** Its cells are the weight, the bins, and all that falls outside them. */
export function densityOf(
  name: string,
  marginal: Marginal,
  { range: [from, to], bins }: DensityOptions,
  rows: ReadonlySet<number>,
): Observable {
  const width = (to - from) / bins;
  const cellOf = (bin: number): number => (bin >= 0 && bin < bins ? 1 + bin : 1 + bins);
  return {
    names: [name],
    cells: bins + 2,
    rows,
    read(snapshot, out) {
      out[0] = total(snapshot.populations(marginal.basis));
      snapshot.spread(marginal, (low, high, probability) => {
        const [left, right] = [(low - from) / width, (high - from) / width];
        if (left === right || right < 0 || left > bins) out[cellOf(Math.floor(left))] += probability;
        else {
          for (let bin = Math.floor(left); bin < right; bin++)
            out[cellOf(bin)] += (probability * (Math.min(right, bin + 1) - Math.max(left, bin))) / (right - left);
        }
      });
    },
    report(sample, { densities, warnings }) {
      const x = Float64Array.from({ length: bins }, (_, bin) => from + (bin + 0.5) * width);
      let outside = 0;
      for (const row of [...rows].sort((a, b) => a - b)) {
        const { mean, error } = seriesOf(bins, (bin) => weightedMean(sample, row, 1 + bin));
        const perWidth = (value: number): number => value / width;
        densities.push({ name, time: sample.times[row], x, mean: mean.map(perWidth), error: error.map(perWidth) });
        outside = Math.max(outside, weightedMean(sample, row, 1 + bins).mean || 0);
      }
      if (marginal.state === undefined && outside > MOST_OUTSIDE)
        warnings.push(`Up to ${brief(100 * outside)}% of ${name} lies outside its range. Widen the range to see it.`);
    },
  };
}
