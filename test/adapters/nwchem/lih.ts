import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { nwchem } from '../../../adapters/nwchem/index.ts';
import { createMatter, xyzOf } from '../../support/codes.ts';
import { largestDifference } from '../../support/reference.ts';

export const recorded = (name) => readFileSync(new URL(`recorded/${name}`, import.meta.url));

export const position = [0, 0, 0, 0, 0, 3];

export function createLiH(changes = {}, files = {}) {
  const system = { geometry: 'lih.xyz', states: 2, basis: '6-31G', functional: 'pbe0', ...changes };
  return createMatter(nwchem, system, {
    'lih.xyz': xyzOf(['Li', 'H'], [position.slice(0, 3), position.slice(3)]),
    ...files,
  });
}

/** TDA-PBE0/6-31G at 3 bohr from NWChem 7.0.2, run by hand, with dipoles from an independent program. */
export function expectLiH({ energies, dipoles }) {
  expect(largestDifference(energies, [-8.0447469193, -7.909532709])).toBeLessThan(1e-6);
  const transition = 1.00721 * Math.sign(dipoles[9]);
  expect(largestDifference(dipoles.slice(8), [-2.21647, transition, transition, 2.69195])).toBeLessThan(1e-4);
}
