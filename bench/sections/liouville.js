// A million trajectories of the weak Ohmic regime, with 200 modes, to t = 20, should take under two minutes on two cores.
import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { measure } from '../measure.js';

const weak = parse(readFileSync(new URL('../../examples/ohmic-weak.yaml', import.meta.url), 'utf8'));

for (const [name, filters] of [
  ['at most two hops', { hops: 2 }],
  ['combined filter', weak.method.filters],
  ['no filter', undefined],
]) {
  const job = { ...weak, method: { name: 'qcle', filters }, trajectories: 1e6 };
  const { cpu, wall } = measure(job, { workers: 2 });
  console.log(`qcle, ${name}: ${wall.toFixed(0)} s on two workers, ${(cpu / 200).toFixed(2)} µs of CPU a step`);
}
