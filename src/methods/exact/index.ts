import { InputError } from '../../base/errors.ts';
import { Journal } from '../../electronic/journal.ts';
import type { DiabaticModel } from '../../electronic/matter.ts';
import { Store } from '../../electronic/store.ts';
import { count, list, oneOrMany, quantity, section } from '../../options/fields.ts';
import type { Gaussian } from '../../sampling/distribution.ts';
import { defineSolver, everyReading, type Problem } from '../method.ts';
import { solveToConvergence } from './convergence.ts';
import { firstPlan, gridFor, requireFit } from './plan.ts';
import { movingStates } from './surfaces.ts';

function isDisordered(model: DiabaticModel): boolean {
  const store = new Store();
  const disordered = model.potential(store, new Journal()).draw !== undefined;
  store.workspace.dispose();
  return disordered;
}

function requireGridSystem({ system }: Problem): void {
  const { masses, symbols } = system.coordinates;
  const { model } = system.matter;
  const refuse = (cause: string): never => {
    throw new InputError(`${cause} Use a trajectory method, such as ehrenfest or fssh.`, ['method']);
  };
  if (symbols) refuse('exact solves models on a grid, and cannot take a molecule.');
  if (masses.length > 2) refuse(`exact takes one or two coordinates, and this system has ${masses.length}.`);
  if (movingStates(system)) return;
  if (!model) refuse('exact needs diabatic states or wavefunctions, and this source gives neither.');
  else if (isDisordered(model)) refuse('exact propagates one wavefunction, and cannot average over disorder.');
}

function packetOf({ initialNuclei: { gaussian } }: Problem): Gaussian {
  const pure = gaussian?.positionSpread.every((sigma, k) => Math.abs(sigma * gaussian.momentumSpread[k] - 0.5) < 1e-4);
  if (gaussian && pure) return gaussian;
  throw new InputError(
    'exact starts from one wavepacket: a Gaussian whose spreads in position and momentum multiply to ½. ' +
      'Write nuclei: { gaussian: { position: ..., momentum: ..., sigma: ... } }, or give a `wigner` start at 0 K.',
    ['initial', 'nuclei'],
  );
}

const axis = section({
  range: list(quantity('length', 'An end of the grid.'), 2, 2)
    .describe('The two ends of the grid. By default it grows until it holds the wavepacket.')
    .optional(),
  points: count('The number of points. By default it grows until the populations converge.', 16, 2 ** 21).optional(),
}).describe('The grid of one coordinate, or a list with one for each.');

export const exact = defineSolver({
  kind: 'solver',
  name: 'exact',
  summary: 'The wavepacket on a grid, for models of one or two coordinates',
  papers: ['Tal-Ezer and Kosloff, J. Chem. Phys. 81, 3967 (1984)'],
  options: section({ grid: oneOrMany(axis, 2).optional() }),
  needs: [],
  accepts: ['laser'],
  // Momenta come from a Fourier transform, which needs states that stay put.
  readings: ({ system }) => (movingStates(system) ? ['position', 'coherences'] : everyReading()),
  diagonalises: true,
  settle(options, problem) {
    const { system } = problem;
    const coordinates = system.coordinates.masses.length;
    requireGridSystem(problem);
    if (options.grid && options.grid.length !== coordinates) {
      throw new InputError(`give one entry for each coordinate, of which there are ${coordinates}.`, [
        'method',
        'grid',
      ]);
    }
    requireFit(system, gridFor(system, firstPlan(system, packetOf(problem), options.grid), 0.5));
    return options;
  },
  solve: (options, problem, bases, observer) =>
    solveToConvergence(problem, packetOf(problem), bases, options.grid, observer),
});
