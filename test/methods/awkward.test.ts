// Every registered trajectory method is run here, so a new one is covered as soon as it is listed.
import { describe, expect, it } from 'vitest';
import { methods } from '../../src/methods/index.ts';
import { awkward } from '../support/awkward-source.ts';
import { cavityJob, fromPacket, matterOf, populationGap, run, tullyJob } from '../support/jobs.ts';

const names = methods.filter(({ kind }) => kind === 'trajectories').map(({ name }) => name);
const polaritonStart = { ...cavityJob, initial: { ...cavityJob.initial, state: 'P2' } };

describe.each([
  ['a scattering model', tullyJob],
  ['a cavity', cavityJob],
  ['a polariton', polaritonStart],
])('through the awkward source, on %s', (_, base) => {
  it.each(names)('%s gives what it gives on the model itself', async (method) => {
    const job = { ...base, method: fromPacket(method) };
    const matter = await matterOf(job.system);
    const source = awkward(matter);
    const [direct, awkwardly] = [await run(job, matter), await run(job, source, { workers: 3 })];
    expect(populationGap(direct, awkwardly)).toBeLessThan(1e-10);
    expect(awkwardly.summary.hops).toEqual(direct.summary.hops);
    expect(awkwardly.summary.energyDrift.max).toBeCloseTo(direct.summary.energyDrift.max, 10);
    expect(source.held.size).toBe(0);
  });
});
