import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bagel } from '../adapters/bagel/index.ts';
import { range } from '../src/base/numbers.ts';
import { packagePath } from '../src/base/package.ts';
import { allPairs } from '../src/electronic/source.ts';
import { readXyz } from '../src/formats/xyz.ts';
import { quasidyn, temporaryFolder } from '../test/support/cli.ts';
import { createMatter, requestAt, requireProgram, xyzOf } from '../test/support/codes.ts';
import { largestDifference, readReference } from '../test/support/reference.ts';

async function start(context, atoms, geometry, system, wanted) {
  requireProgram(context, 'BAGEL');
  const { source } = await createMatter(bagel, { geometry: 'm.xyz', ...system }, { 'm.xyz': xyzOf(atoms, geometry) });
  const first = await source.compute(requestAt(geometry.flat(), wanted));
  const n = source.states;
  /** Overlaps come at [i][j], with the new states signed to follow the first. */
  const move = async (position) => {
    const { energies, overlap } = await source.compute(
      requestAt(position, { guess: first.handle, overlapWith: first.handle }),
    );
    return {
      energies,
      overlap: range(n).map((i) => range(n).map((j) => overlap[i * n + j] * Math.sign(overlap[j * n + j]))),
    };
  };
  return { first, move };
}

function expectBelow(name, figures) {
  console.log(
    name,
    Object.entries(figures)
      .map(([key, [error]]) => `${key} ${error.toExponential(1)}`)
      .join(', '),
  );
  for (const [key, [error, tolerance]] of Object.entries(figures)) expect(error, key).toBeLessThan(tolerance);
}

test.for([
  ['bagel-lih', { electrons: 2, orbitals: 2 }],
  ['bagel-ch2nh2-cas43', { electrons: 4, orbitals: 3 }],
])('the reference case %s', async ([name, active], context) => {
  const { cases } = JSON.parse(readReference(context, 'codes', 'reference.json'));
  const { atoms, geometry, charge, energies, gradients, nac, dipoles, next } = cases.find(({ id }) => id === name);
  const states = energies.length;
  const wanted = { gradients: range(states), couplings: allPairs(states), dipoles: true };
  const { first, move } = await start(context, atoms, geometry, { charge, states, active, basis: '6-31G' }, wanted);
  const moved = await move(next.geometry.flat());
  const sign = dipoles[0].map(([, , z], j) => Math.sign(z * first.dipoles[2 * states ** 2 + j]));
  const align = (matrix, pick) =>
    matrix.flatMap((row, i) => row.map((element, j) => sign[i] * sign[j] * pick(element)));
  const couplings = wanted.couplings.map(([i, j], k) => first.couplings[k].map((x) => sign[i] * sign[j] * x));
  const worst = (ours, theirs) =>
    Math.max(...Object.values(theirs).map((v, k) => largestDifference(ours[k], v.flat())));
  expectBelow(name, {
    energies: [worst([first.energies, moved.energies], [energies, next.energies]), 1e-6],
    gradients: [worst(first.gradients, gradients), 1e-5],
    couplings: [worst(couplings, nac), 1e-4],
    dipoles: [
      largestDifference(
        first.dipoles,
        range(3).flatMap((axis) => align(dipoles, (mu) => mu[axis])),
      ),
      1e-4,
    ],
    overlaps: [largestDifference(moved.overlap.flat(), align(next.overlap, Number)), 1e-4],
  });
});

const tilted = [
  [0.3, 0.1, -0.2],
  [1.3, -1.6, 1.9],
];
const bent = [
  [0.1, 0, 0],
  [0.3, 1.5, 1.1],
  [0, -1.6, 1],
];

test.for([
  ['LiH with d functions', ['Li', 'H'], tilted, [2, 2], { basis: 'cc-pVDZ' }],
  ['LiH with f functions', ['Li', 'H'], tilted, [2, 2], { basis: 'cc-pVTZ' }],
  ['LiH with g functions', ['Li', 'H'], tilted, [2, 2], { basis: 'cc-pVQZ', fittingBasis: 'QZVPP-JKFIT' }],
  ['the NH2 radical', ['N', 'H', 'H'], bent, [3, 2], { basis: 'SVP', multiplicity: 2 }],
  ['triplet CH2', ['C', 'H', 'H'], bent, [6, 6], { basis: '6-31G', multiplicity: 3 }],
  ['H3+ without a core', ['H', 'H', 'H'], bent, [2, 3], { basis: '6-31G', charge: 1 }],
])(
  'analytic derivatives match central differences: %s',
  async ([name, atoms, geometry, [electrons, orbitals], rest], context) => {
    const system = { states: 2, active: { electrons, orbitals }, ...rest };
    const { first, move } = await start(context, atoms, geometry, system, { gradients: [1], couplings: [[0, 1]] });
    const step = 0.003;
    const direction = geometry.flat().map((_, k) => Math.cos(2 + k * k));
    const displaced = (by) => move(geometry.flat().map((x, k) => x + by * direction[k]));
    const points = [];
    for (const steps of [-2, -1, 1, 2]) points.push(await displaced(steps * step));
    const slope = (of) => points.reduce((sum, point, k) => sum + [1, -8, 8, -1][k] * of(point), 0) / (12 * step);
    const [gradient, coupling] = [first.gradients[0], first.couplings[0]].map((v) =>
      v.reduce((s, x, k) => s + x * direction[k], 0),
    );
    expectBelow(name, {
      gradient: [Math.abs(slope(({ energies }) => energies[1]) - gradient), 2e-5],
      relativeCoupling: [Math.abs(slope(({ overlap }) => overlap[0][1]) / coupling - 1), 1e-3],
    });
  },
);

test('one Ehrenfest trajectory of LiH is the same with OpenMolcas and with BAGEL', (context) => {
  for (const program of ['pymolcas', 'BAGEL']) requireProgram(context, program);
  const [one, other] = ['openmolcas', 'bagel'].map((adapter) => {
    const folder = temporaryFolder();
    const job = packagePath('examples', 'lih-openmolcas.yaml');
    const run = quasidyn(folder, 'run', job, '--out', 'run', '--workers', '1', '--set', `system.adapter=${adapter}`);
    expect(run.status, run.stderr).toBe(0);
    const bonds = readXyz(join(folder, 'run', 'trajectories', '000000.xyz')).map(
      ({ position }) => position[5] - position[2],
    );
    const rows = readFileSync(join(folder, 'run', 'populations.csv'), 'utf8')
      .trim()
      .split('\n');
    return { bonds, transferred: Number(rows.at(-1).split(',')[1]) };
  });
  expect(one.bonds).toHaveLength(11);
  expect(one.bonds.at(-1)).toBeGreaterThan(3.05);
  // Density fitting changes the force by 2e-5, which moves the bond by 7e-5 bohr in this time, and the coupling by 1e-4.
  expectBelow('OpenMolcas against BAGEL', {
    bond: [largestDifference(one.bonds, other.bonds), 2e-4],
    relativePopulation: [Math.abs(other.transferred / one.transferred - 1), 0.02],
  });
});
