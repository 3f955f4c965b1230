// From a request to an OpenMolcas input deck.
import { range } from '../../src/base/numbers.ts';
import type { Request } from '../../src/electronic/source.ts';
import { type CasscfSetup, casscfValues } from '../shared/casscf.ts';
import type { Placeholders, Values } from '../shared/template.ts';

export type Setup = CasscfSetup;

export const GUESS_FILE = 'guess.RasOrb';

export const PLACEHOLDERS: Placeholders = {
  values: ['geometry', 'basis', 'multiplicity', 'activeElectrons', 'inactiveOrbitals', 'activeOrbitals', 'states'],
  sections: { cold: [], restart: ['orbitalFile'], gradients: ['root'], couplings: ['pair'], dipoles: ['roots'] },
  optional: ['closedShellCharge'],
};

export function deckValues(setup: Setup, request: Request): Values {
  const { molecule, space } = setup;
  const atoms = molecule.symbols.map((symbol, atom) => {
    const position = Array.from(request.position.subarray(3 * atom, 3 * atom + 3), (x) => x.toFixed(12).padStart(19));
    return ` ${symbol.padEnd(2)} ${position.join(' ')}`;
  });
  return {
    ...casscfValues(setup, request, GUESS_FILE),
    // The unit travels with the numbers: without it they would be read as ångström.
    geometry: [` ${atoms.length}`, ' bohr', ...atoms].join('\n'),
    multiplicity: space.multiplicity,
    activeElectrons: space.electrons,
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
