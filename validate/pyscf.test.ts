import { expect, test } from 'vitest';
import { verify } from '../src/verify/verify.ts';
import { createPyscf, LIH, requirePyscf } from '../test/adapters/python/pyscf.ts';
import { requestAt } from '../test/support/codes.ts';
import { largestDifference, readReference } from '../test/support/reference.ts';

test.for([
  ['lih', 2, 2],
  ['ch2nh2-cas22', 2, 2],
  ['ch2nh2-cas43', 4, 3],
])('PySCF agrees with OpenMolcas on %s', async ([name, electrons, orbitals], context) => {
  const python = requirePyscf(context);
  const { cases } = JSON.parse(readReference(context, 'codes', 'reference.json'));
  const theirs = cases.find(({ id }) => id === `openmolcas-${name}`);
  const states = theirs.energies.length;
  const keys = { python, states, charge: theirs.charge, active: { electrons, orbitals } };
  const { source } = await createPyscf(theirs, keys);
  const wanted = { gradients: [1], couplings: [[0, 1]], dipoles: true };
  const { handle, ...ours } = await source.compute(requestAt(theirs.geometry.flat(), wanted));
  const { overlap } = await source.compute(
    requestAt(theirs.next.geometry.flat(), { guess: handle, overlapWith: handle }),
  );

  // The sign of S1 against S0, taken from their transition dipole, must serve for the coupling and the overlap too.
  const sign = Math.sign(ours.dipoles[2 * states * states + 1] * theirs.dipoles[0][1][2]);
  const row = (axis) => [ours.dipoles[axis * states * states], sign * ours.dipoles[axis * states * states + 1]];
  const errors = {
    energies: largestDifference(ours.energies, theirs.energies),
    gradient: largestDifference(ours.gradients[0], theirs.gradients[1].flat()),
    coupling: largestDifference(
      ours.couplings[0].map((x) => sign * x),
      theirs.nac['0-1'].flat(),
    ),
    dipoles: largestDifference(
      [0, 1, 2].flatMap(row),
      [0, 1, 2].flatMap((axis) => [0, 1].map((j) => theirs.dipoles[0][j][axis])),
    ),
    overlaps: largestDifference(
      [Math.abs(overlap[0]), sign * Math.sign(overlap[states + 1]) * overlap[1]],
      theirs.next.overlap[0].slice(0, 2),
    ),
  };
  console.log(name, errors);
  expect(errors.energies).toBeLessThan(1e-6);
  expect(Math.max(...Object.values(errors))).toBeLessThan(1e-5);
});

const AMINO = {
  atoms: ['N', 'H', 'H'],
  geometry: [
    [0, 0, 0.1],
    [0.2, 1.5, 1.2],
    [-0.1, -1.6, 1.1],
  ],
};

test.for([
  ['LiH', LIH, {}],
  ['the NH2 radical', AMINO, { multiplicity: 2, active: { electrons: 3, orbitals: 2 } }],
])('PySCF passes verify on %s', async ([, molecule, keys], context) => {
  const matter = await createPyscf(molecule, { python: requirePyscf(context), ...keys });
  const { findings } = await verify(matter, { position: matter.coordinates.geometry, seed: 1, charge: 0 });
  expect(findings.filter(({ status }) => status === 'failed')).toEqual([]);
});

test.for([
  ['nonsense', /no basis nonsense/],
  ['lanl2dz', /needs a pseudopotential for Na/],
])('the basis %s stops the run', async ([basis, cause], context) => {
  const { source } = await createPyscf({ ...LIH, atoms: ['Na', 'H'] }, { python: requirePyscf(context), basis });
  const failure = { kind: 'unavailable', message: expect.stringMatching(cause) };
  await expect(source.compute(requestAt(LIH.geometry.flat()))).rejects.toMatchObject(failure);
});
