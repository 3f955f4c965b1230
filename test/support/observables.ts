import { handMade } from './jobs.ts';

/** Hydrogen atoms that feel no force, with two states 0.1 hartree apart. */
export function freeAtoms(atoms) {
  const matrices = Array.from({ length: 3 * atoms + 1 }, (_, k) => [
    [0, 0],
    [0, k === 0 ? 0.1 : 0],
  ]);
  const matter = handMade(Array(3 * atoms).fill(2000), 2, () => matrices);
  return { ...matter, coordinates: { ...matter.coordinates, symbols: Array(atoms).fill('H') } };
}
