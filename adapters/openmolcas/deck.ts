// From a request to an OpenMolcas input deck.
import { range } from '../../src/base/numbers.ts';
import type { Request } from '../../src/electronic/source.ts';
import type { ActiveSpace } from '../shared/active-space.ts';
import type { Molecule } from '../shared/molecule.ts';
import type { Placeholders, Values } from '../shared/template.ts';

/** What stays the same from one request to the next. */
export interface Setup {
  readonly molecule: Pick<Molecule, 'symbols' | 'charge' | 'electrons'>;
  readonly basis: string;
  readonly space: ActiveSpace;
}

export const GUESS_FILE = 'guess.RasOrb';

export const PLACEHOLDERS: Placeholders = {
  values: ['geometry', 'basis', 'multiplicity', 'activeElectrons', 'inactiveOrbitals', 'activeOrbitals', 'states'],
  sections: { cold: [], restart: ['orbitalFile'], gradients: ['root'], couplings: ['pair'], dipoles: ['roots'] },
  optional: ['closedShellCharge'],
};

export function deckValues({ molecule, basis, space }: Setup, request: Request): Values {
  const atoms = molecule.symbols.map((symbol, atom) => {
    const position = Array.from(request.position.subarray(3 * atom, 3 * atom + 3), (x) => x.toFixed(12).padStart(19));
    return ` ${symbol.padEnd(2)} ${position.join(' ')}`;
  });
  const cold = request.guess === undefined;
  return {
    // The unit travels with the numbers: without it they would be read as ångström.
    geometry: [` ${atoms.length}`, ' bohr', ...atoms].join('\n'),
    basis,
    multiplicity: space.multiplicity,
    activeElectrons: space.electrons,
    inactiveOrbitals: space.inactive,
    activeOrbitals: space.orbitals,
    states: space.states,
    // The first orbitals of a radical are those of its anion, in which the half-filled orbital is occupied.
    closedShellCharge: molecule.charge - (molecule.electrons % 2),
    cold: cold ? [{}] : [],
    restart: cold ? [] : [{ orbitalFile: GUESS_FILE }],
    gradients: request.gradients.map((state) => ({ root: state + 1 })),
    couplings: request.couplings.map(([i, j]) => ({ pair: `${i + 1} ${j + 1}` })),
    dipoles: request.dipoles
      ? [
          {
            roots: range(space.states + 1)
              .slice(1)
              .join(' '),
          },
        ]
      : [],
  };
}
