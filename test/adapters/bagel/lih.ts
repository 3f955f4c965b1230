import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { filesIn } from '../../../adapters/bagel/code.ts';
import { bagel } from '../../../adapters/bagel/index.ts';
import { createMatter, xyzOf } from '../../support/codes.ts';
import { largestDifference } from '../../support/reference.ts';

export const recorded = filesIn(fileURLToPath(new URL('recorded', import.meta.url)));
export const everything = { gradients: [1, 0], couplings: [[0, 1]], dipoles: true };
export const stretched = [0, 0, 0, 0, 0, 3.05];

export function createLiH(changes = {}, files = {}) {
  const system = { geometry: 'm.xyz', states: 2, basis: '6-31G', active: { electrons: 2, orbitals: 2 }, ...changes };
  return createMatter(bagel, system, {
    'm.xyz': xyzOf(
      ['Li', 'H'],
      [
        [0, 0, 0],
        [0, 0, 3],
      ],
    ),
    ...files,
  });
}

/** BAGEL 1.2.2 at 3 and 3.05 bohr, run directly, with overlaps from an independent program. */
export function expectLiH(first, next, overlap) {
  const sign = Math.sign(first.dipoles[9]);
  const [old0, old1] = [Math.sign(overlap[0]), Math.sign(overlap[3])];
  const pairs = [
    [first.energies, [-7.9731209188, -7.8577731866]],
    [next.energies, [-7.9733922784, -7.8593232045]],
    [first.gradients[0], [0, 0, 0.032516194, 0, 0, -0.032516194]],
    [first.gradients[1], [0, 0, 0.00730244, 0, 0, -0.00730244]],
    [first.couplings[0], [0, 0, 0.140962624 * sign, 0, 0, -0.012459088 * sign]],
    [first.dipoles, [...Array(8).fill(0), -2.248293, 1.386821 * sign, 1.386821 * sign, 1.829175]],
    [overlap, [0.99949558 * old0, -0.0005545 * sign * old1, 0.00077082 * sign * old0, 0.99967423 * old1]],
  ];
  for (const [ours, reference] of pairs) expect(largestDifference(ours, reference), `${reference}`).toBeLessThan(1e-6);
}
