import { expect, test } from 'vitest';
import { openMolcas } from '../adapters/openmolcas/index.ts';
import { range } from '../src/base/numbers.ts';
import { allPairs } from '../src/electronic/source.ts';
import { createMatter, requestAt, requireProgram, xyzOf } from '../test/support/codes.ts';
import { largestDifference, readReference } from '../test/support/reference.ts';

async function sourceFor(context, atoms, geometry, system) {
  requireProgram(context, 'pymolcas');
  const files = { 'molecule.xyz': xyzOf(atoms, geometry) };
  return (await createMatter(openMolcas, { geometry: 'molecule.xyz', ...system }, files)).source;
}

/** The overlap with `from` at another geometry, with the signs of the new states chosen to follow the old. */
async function moveTo(source, from, position) {
  const { energies, overlap } = await source.compute(
    requestAt(position, { guess: from.handle, overlapWith: from.handle }),
  );
  const n = energies.length;
  return { energies, overlap: overlap.map((element, at) => element * Math.sign(overlap[(at % n) * (n + 1)])) };
}

function report(name, errors, tolerances) {
  console.log(
    name,
    Object.entries(errors)
      .map(([key, error]) => `${key} ${error.toExponential(1)}`)
      .join(', '),
  );
  for (const [key, error] of Object.entries(errors)) expect(error, key).toBeLessThan(tolerances[key]);
}

test.for(['lih', 'ch2nh2-cas22', 'ch2nh2-cas43'])('the reference case %s', async (name, context) => {
  const reference = JSON.parse(readReference(context, 'codes', 'reference.json')).cases.find(
    ({ id }) => id === `openmolcas-${name}`,
  );
  const [, states, electrons, orbitals, basis] = /SA(\d)-CASSCF\((\d),(\d)\)\/(.*)/.exec(reference.level);
  const { atoms, geometry, charge } = reference;
  const source = await sourceFor(context, atoms, geometry, { charge, states, basis, active: { electrons, orbitals } });
  const [n, all, pairs] = [source.states, range(source.states), allPairs(source.states)];
  const first = await source.compute(requestAt(geometry.flat(), { gradients: all, couplings: pairs, dipoles: true }));
  const next = await moveTo(source, first, reference.next.geometry.flat());

  // One sign for each state, taken from its transition dipole with S0, must serve for every signed quantity.
  const signs = all.map((j) => Math.sign(first.dipoles[2 * n * n + j] * reference.dipoles[0][j][2]));
  const signed = (element) => all.flatMap((i) => all.map((j) => signs[i] * signs[j] * element(i, j)));
  const couplings = pairs.flatMap(([i, j]) => reference.nac[`${i}-${j}`].flat().map((x) => x * signs[i] * signs[j]));
  const errors = {
    energies: largestDifference(
      [...first.energies, ...next.energies],
      [...reference.energies, ...reference.next.energies],
    ),
    gradients: largestDifference(
      first.gradients.flatMap((g) => [...g]),
      all.flatMap((i) => reference.gradients[i].flat()),
    ),
    couplings: largestDifference(
      first.couplings.flatMap((d) => [...d]),
      couplings,
    ),
    dipoles: largestDifference(
      first.dipoles,
      range(3).flatMap((axis) => signed((i, j) => reference.dipoles[i][j][axis])),
    ),
    overlaps: largestDifference(
      next.overlap,
      signed((i, j) => reference.next.overlap[i][j]),
    ),
  };
  report(name, errors, { energies: 1e-6, gradients: 1e-5, couplings: 1e-4, dipoles: 1e-4, overlaps: 1e-4 });
});

const diatomic = [
  [0.1, -0.2, 0],
  [1.1, 1.5, 2],
];
const bent = [
  [0, 0, 0.1],
  [0.2, 1.5, 1.2],
  [-0.1, -1.6, 1.1],
];
const triangle = [
  [0, 0, 0],
  [1.7, 0, 0],
  [0.85, 0.85 * Math.sqrt(3) + 4.5e-4, 0],
];
const cas = (electrons, orbitals) => ({ active: { electrons, orbitals }, states: 2, basis: '6-31G' });

test.for([
  ['LiH with spherical f functions', ['Li', 'H'], diatomic, { ...cas(2, 2), basis: 'cc-pVTZ' }, 0.02],
  ['LiH with Cartesian d functions', ['Li', 'H'], diatomic, { ...cas(2, 2), basis: '6-31G*' }, 0.02],
  ['the NH2 radical in (7,6)', ['N', 'H', 'H'], bent, { ...cas(7, 6), multiplicity: 2 }, 0.02],
  // The active orbitals of this case turn fast with the geometry, hence its shorter step.
  ['triplet H2O in (6,5)', ['O', 'H', 'H'], bent, { ...cas(6, 5), multiplicity: 3 }, 0.002],
  ['H3+ at a gap below 1e-4', ['H', 'H', 'H'], triangle, { ...cas(2, 3), charge: 1, states: 3 }, 5e-5],
])(
  'derivatives match differences of energies and overlaps: %s',
  async ([name, atoms, geometry, system, step], context) => {
    const source = await sourceFor(context, atoms, geometry, system);
    const [i, j] = [system.states - 2, system.states - 1];
    const position = geometry.flat();
    const direction = position.map((_, k) => Math.sin(1 + k * k));
    const along = (vector) => vector.reduce((sum, x, k) => sum + x * direction[k], 0);
    const centre = await source.compute(requestAt(position, { gradients: [j], couplings: [[i, j]] }));
    // The five-point rule allows a long step, which keeps the noise of converged orbitals out of the differences.
    let [gradient, coupling] = [0, 0];
    for (const [steps, weight] of [
      [-2, 1],
      [-1, -8],
      [1, 8],
      [2, -1],
    ]) {
      const moved = await moveTo(
        source,
        centre,
        position.map((x, k) => x + steps * step * direction[k]),
      );
      gradient += (weight * moved.energies[j]) / (12 * step);
      coupling += (weight * moved.overlap[i * system.states + j]) / (12 * step);
    }
    const errors = {
      gradient: Math.abs(gradient - along(centre.gradients[0])),
      relativeCoupling: Math.abs(coupling / along(centre.couplings[0]) - 1),
    };
    // Single states are not stationary in the orbitals, whose convergence leaves their energies uncertain by 1e-7.
    report(`${name} (gap ${(centre.energies[j] - centre.energies[i]).toPrecision(2)}):`, errors, {
      gradient: 1e-5 + 1e-7 / step,
      relativeCoupling: 5e-3,
    });
  },
);
