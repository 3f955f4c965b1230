// Every registered trajectory method is run here, so a new one is covered as soon as it is listed.
import { describe, expect, it } from 'vitest';
import { methods } from '../../src/methods/index.ts';
import { awkward } from '../support/awkward-source.ts';
import { coupledMethods, planOrSkip } from '../support/coupled.ts';
import { cavityJob, fromPacket, matterOf, populationGap, run, tullyJob } from '../support/jobs.ts';

// A cavity has too many states for mash, which is the same code as unsmash. multithreads takes no source.
const independent = methods
  .filter(({ kind, name }) => kind === 'trajectories' && !['mash', 'multithreads'].includes(name))
  .map(({ name }) => ({ name }));
const polaritonStart = { ...cavityJob, initial: { ...cavityJob.initial, state: 'P2' } };

describe.each([
  ['a scattering model', tullyJob],
  ['a cavity', cavityJob],
  ['a polariton', polaritonStart],
])('through the awkward source, on %s', (_, base) => {
  it.for([...independent, ...coupledMethods])('$name gives what it gives on the model', async (method, context) => {
    const job = { ...base, method: coupledMethods.includes(method) ? method : fromPacket(method.name) };
    const matter = await matterOf(job.system);
    const source = awkward(matter);
    if (coupledMethods.includes(method)) planOrSkip(context, job, source);
    // CT-MQC's rescaling near turning points magnifies rounding some thousand times.
    const digits = method.name === 'ctmqc' ? 8 : 10;
    const [direct, awkwardly] = [await run(job, matter), await run(job, source, { workers: 3 })];
    expect(populationGap(direct, awkwardly)).toBeLessThan(10 ** -digits);
    expect(awkwardly.summary.hops).toEqual(direct.summary.hops);
    expect(awkwardly.summary.energyDrift.max).toBeCloseTo(direct.summary.energyDrift.max, digits);
    expect(source.held.size).toBe(0);
  });
});
