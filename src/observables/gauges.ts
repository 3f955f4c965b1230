import type { Gauges } from '../methods/readings.ts';
import { columns } from './means.ts';
import type { Observable } from './observable.ts';

/** What a method measures of its own accord, as columns beside the job's observables. */
export function gaugeColumns(gauges: Gauges): Observable {
  const means = columns(gauges.names, (snapshot, out) => {
    out[0] = 1;
    if (gauges.read) gauges.read(snapshot, out.subarray(1));
    else snapshot.gauge?.(out.subarray(1));
  });
  return {
    ...means,
    report(sample, observed) {
      means.report(sample, observed);
      gauges.conclude?.(observed, sample);
    },
  };
}
