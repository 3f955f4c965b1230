const BINS_PER_DOUBLING = 64;

/** Counts of non-negative numbers in bins 1% wide: a median in bounded memory, whatever order they come in. */
export interface LogHistogram {
  readonly bins: Record<number, number>;
  least: number;
  most: number;
}

export function logHistogram(): LogHistogram {
  return { bins: {}, least: Number.MAX_VALUE, most: 0 };
}

export function addSample(histogram: LogHistogram, value: number): void {
  const bin = Math.round(BINS_PER_DOUBLING * Math.log2(Math.max(value, Number.MIN_VALUE)));
  histogram.bins[bin] = (histogram.bins[bin] ?? 0) + 1;
  histogram.least = Math.min(histogram.least, value);
  histogram.most = Math.max(histogram.most, value);
}

export function mergeHistograms(into: LogHistogram, from: LogHistogram): void {
  for (const [bin, count] of Object.entries(from.bins)) into.bins[Number(bin)] = (into.bins[Number(bin)] ?? 0) + count;
  into.least = Math.min(into.least, from.least);
  into.most = Math.max(into.most, from.most);
}

/** Undefined if there are no samples. */
export function medianOf({ bins, least, most }: LogHistogram): number | undefined {
  const sorted = Object.keys(bins)
    .map(Number)
    .sort((a, b) => a - b);
  let left = sorted.reduce((sum, bin) => sum + bins[bin], 0) / 2;
  for (const bin of sorted) {
    left -= bins[bin];
    const centre = 2 ** (bin / BINS_PER_DOUBLING);
    if (left <= 0) return Math.min(most, Math.max(least, centre > Number.MIN_VALUE ? centre : 0));
  }
  return undefined;
}
