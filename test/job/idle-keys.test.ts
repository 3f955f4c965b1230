import { expect, it } from 'vitest';
import { jobFromObject } from '../../src/job/document.ts';
import { parseJob } from '../../src/job/schema.ts';

const warningsOf = (job) => parseJob(jobFromObject(job)).context.warnings;
const solvent = (keys) => ({ system: { model: 'pcet', solvent: keys } });
const cavity = (keys) => ({ system: { model: 'double-well', cavity: { frequency: 0.005, coupling: 0.001, ...keys } } });
const bath = (keys) => ({ system: { model: 'spin-boson', bath: keys } });
const fssh = (keys) => ({ method: { name: 'fssh', ...keys } });
const unsmash = (keys) => ({ method: { name: 'unsmash', ...keys } });

it.for([
  ['method.decoherenceEnergy', fssh, { decoherenceEnergy: 0.2 }, {}, { decoherence: 'energy' }],
  ['method.decoherenceWidth', fssh, { decoherenceWidth: 1 }, { decoherence: 'energy' }, { decoherence: 'overlap' }],
  ['method.frustrated', fssh, { frustrated: 'reverse' }, { rescale: 'none' }, {}],
  ['method.hopTolerance', unsmash, { hopTolerance: 1e-6 }, { integrator: 'reversible' }, {}],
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
