import { expect, it } from 'vitest';
import { jobFromObject } from '../../src/job/document.ts';
import { parseJob } from '../../src/job/schema.ts';

const warningsOf = (job) => parseJob(jobFromObject(job)).context.warnings;
const solvent = (keys) => ({ system: { model: 'pcet', solvent: keys } });
const cavity = (keys) => ({ system: { model: 'double-well', cavity: { frequency: 0.005, coupling: 0.001, ...keys } } });
const bath = (keys) => ({ system: { model: 'spin-boson', bath: keys } });

it.for([
  ['system.solvent.modes', solvent, { modes: 20 }, { bath: 'langevin' }, { bath: 'explicit' }],
  ['system.solvent.temperature', solvent, { temperature: '77 K' }, { bath: 'explicit' }, { bath: 'langevin' }],
  ['system.solvent.relaxation', solvent, { relaxation: '1 ps' }, { bath: 'none' }, { bath: 'explicit' }],
  ['system.cavity.fock', cavity, { fock: 4 }, { treatment: 'classical' }, { treatment: 'quantum' }],
  ['system.bath.highest', bath, { highest: 2 }, { lines: { frequency: 3, huangRhys: 1 } }, {}],
])('warns of %s only where it is set to no effect', ([key, job, setting, idle, acting]) => {
  expect(warningsOf(job({ ...setting, ...idle }))).toEqual([expect.stringContaining(`${key} has no effect`)]);
  expect(warningsOf(job({ ...setting, ...acting }))).toEqual([]);
  expect(warningsOf(job(idle))).toEqual([]);
});

it('lets a default be spelt out, as in a resolved job', () => {
  expect(warningsOf(solvent({ bath: 'none', modes: 100, temperature: '298 K' }))).toEqual([]);
});
