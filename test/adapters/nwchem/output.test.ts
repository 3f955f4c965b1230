import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkRun, readGradients } from '../../../adapters/nwchem/log.ts';
import { readResult } from '../../../adapters/nwchem/result.ts';
import { readOrbitals, readRoots } from '../../../adapters/nwchem/vectors.ts';
import { SourceError } from '../../../src/base/errors.ts';
import { requestAt } from '../../support/codes.ts';
import { position, recorded } from './lih.ts';

const setup = { molecule: { symbols: ['Li', 'H'], charge: 0, electrons: 4 }, states: 3, basis: '6-31G' };
const filesOf = (name) => ({
  log: String(recorded(`${name}.log`)),
  stored: readOrbitals(recorded(`${name}.movecs`)),
  roots: readRoots(recorded(`${name}.civecs`)),
});
const lih = filesOf('lih');

function read(changes) {
  const { log, stored, roots, job, request } = { ...lih, request: requestAt(position, { gradients: [1] }), ...changes };
  checkRun({ status: 0, stdout: log, stderr: '' });
  return readResult(log, stored, roots, { ...setup, ...job }, request);
}

test.for([
  ['basis', 255, 'input', /failed opening basis file/],
  ['keyword', 255, 'input', /unknown directive/],
  ['scf', 255, 'convergence', /SCF did not converge/],
  ['davidson', 255, 'convergence', /tddft_davidson/],
  ['restart', 0, 'input', /could not load the orbitals/],
])('a failure is named: %s', ([name, status, kind, message]) => {
  const run = () => checkRun({ status, stdout: String(recorded(`failed-${name}.log`)), stderr: '' });
  expect(run).toThrow(expect.objectContaining({ kind, message: expect.stringMatching(message) }));
});

test('a functional that TDDFT cannot use is a fault of the input', () => {
  const stderr = '[0] ARMCI Error: 0:analytic 2nds not ready for these XC functionals:';
  const run = () => checkRun({ status: 255, stdout: 'NWChem', stderr });
  expect(run).toThrow(expect.objectContaining({ kind: 'input', message: expect.stringMatching(/Use a GGA/) }));
});

const task = lih.log.slice(lih.log.indexOf('NWChem TDDFT Module'));
const earlier = (edited) => ({ log: lih.log.replace(task, edited + task) });
const negated = lih.roots.map((root) => ({ ...root, amplitudes: root.amplitudes.map((row) => row.map((x) => -x)) }));

test.for([
  ['a moved molecule', { request: requestAt([0, 0, -0.75, 0, 0, 2.25]) }, /another geometry/],
  ['ångström', { log: lih.log.replace('1.000000000 to', '1.889725989 to') }, /another geometry/],
  ['another charge', { job: { molecule: { electrons: 2 } } }, /closed shell of 2/],
  ['a valence basis', { log: lih.log.replace(/^ +1 S .*E\+0[12].*\n/gm, '') }, /core of Li/],
  ['too few roots', { job: { states: 5 } }, /4 states, not 5/],
  ['S1 below S0', { roots: lih.roots.map((root) => ({ ...root, excitation: -0.01 })) }, /below the closed shell/],
  ['unconverged response', { log: lih.log.replace('4.40D-07', '4.40D-05') }, /response equations/],
  ['a missing gradient', { request: requestAt(position, { gradients: [2] }) }, /gradient of S2/],
  ['an overflowing gradient', { log: lih.log.replace('-0.029466', '*********') }, /three numbers/],
  ['another transition dipole', { log: lih.log.replace('1.00721', '1.01721') }, /transition dipoles/],
  ['another basis', { log: lih.log.replace('1.61277800E-01', '1.62277800E-01') }, /not orthonormal/],
  ['a task with other energies', earlier(task.replace('0.135214210 ', '0.135314210 ')), /different sets/],
  ['a task that mixes a degenerate pair', earlier(task.replace('-1.07262', '-1.48266')), /different sets/],
])('a wrong run that ends well is refused: %s', ([, changes, message]) => {
  expect(() => read(changes)).toThrow(message);
});

test('tasks with the same states pass, and dipoles follow the amplitudes, not the printed signs', () => {
  const request = requestAt(position, { dipoles: true });
  const [{ dipoles }, flipped] = [read({ ...earlier(task), request }), read({ roots: negated, request })];
  expect(Math.abs(dipoles[19])).toBeCloseTo(1.00721, 4);
  expect(flipped.dipoles[19]).toBeCloseTo(-dipoles[19], 12);
});

test('spherical d functions are understood, and a wrong sign, order or kind of them is not', () => {
  const run = { ...filesOf('spherical'), request: requestAt([0, 0, 0, 1, 1.7, 2]) };
  expect(read(run).energies).toHaveLength(3);
  // Functions 9 to 13 are the d shell of Li.
  for (const change of [(c) => c.with(12, -c[12]), (c) => c.with(9, c[10]).with(10, c[9])]) {
    const stored = { ...run.stored, orbitals: run.stored.orbitals.map(change) };
    expect(() => read({ ...run, stored })).toThrow(/not orthonormal/);
  }
  expect(() => read({ ...run, log: run.log.replaceAll('(spherical)', '(cartesian)') })).toThrow(/not orthonormal/);
});

test('a ground-state gradient is read, even where columns run together', () => {
  const log =
    '   DFT ENERGY GRADIENTS\n\n atom\n x y z\n   1 H    -100.000000-200.000000   0.000000  0.100000-10.200000   0.300000\n\n';
  expect([...readGradients(log, 1).get(0)]).toEqual([0.1, -10.2, 0.3]);
});

test('a gradient is read beside an atom number or a position that overflows', () => {
  const log = (row) =>
    `   DFT ENERGY GRADIENTS\n\n atom\n x y z\n *** H     **********   0.000000 **********  ${row}\n\n`;
  expect([...readGradients(log('  0.100000  -0.200000   0.300000'), 1).get(0)]).toEqual([0.1, -0.2, 0.3]);
  expect(() => readGradients(log('  0.100000 **********   0.300000'), 1)).toThrow(/three numbers/);
});

test('amplitudes that are cut short anywhere are refused', () => {
  const bytes = recorded('lih.civecs');
  const refused = (length) => void expect(() => readRoots(bytes.subarray(0, length))).toThrow(SourceError);
  fc.assert(fc.property(fc.nat(bytes.length - 1), refused), { seed: 1 });
});
