import type { z } from 'zod';
import { InputError } from '../base/errors.ts';
import { brief, range } from '../base/numbers.ts';
import type { BasisLabels, PopulationLookup, System } from '../electronic/frame.ts';
import { count, list, oneOrMany, quantity, real, section } from '../options/fields.ts';
import { CavityFrame } from './cavity-frame.ts';
import { PauliFierz } from './pauli-fierz.ts';
import type { CavityMode } from './photons.ts';

/** The dressed Hamiltonian is a dense matrix, which every step multiplies or diagonalises. */
const MOST_STATES = 1024;
/** The population of a mode's top Fock state above which the truncation is reported. */
const TOP_POPULATION = 0.01;

const modeOptions = section({
  frequency: quantity('energy', 'The photon energy ω.', 'positive'),
  coupling: quantity('energy', 'g = λ√(ω/2), the energy per atomic unit of dipole.'),
  fock: count('How many Fock states to keep, counting the vacuum.', 1, MOST_STATES).default(2),
  polarization: list(real('A component.'), 1, 3)
    .describe('The direction of the field, as [x, y, z]; its length is ignored. Molecules need it.')
    .optional(),
});

export const cavityOptions = section({ modes: oneOrMany(modeOptions, 64).describe('The modes of the cavity.') });

function unitPolarization(given: readonly number[] | undefined, axes: number, mode: number): number[] {
  const key = ['cavity', 'modes', mode, 'polarization'];
  const polarization = given ?? (axes === 1 ? [1] : []);
  if (polarization.length !== axes) {
    const remedy =
      axes === 1 ? 'Leave the polarization out.' : `Give ${axes} components, as in polarization: [0, 0, 1].`;
    throw new InputError(`this system's dipole has ${axes === 1 ? 'one axis' : `${axes} axes`}. ${remedy}`, key);
  }
  const length = Math.hypot(...polarization);
  if (length === 0) throw new InputError('a zero vector has no direction. Make a component non-zero.', key);
  return polarization.map((component) => component / length);
}

function truncationWarnings(light: PauliFierz, labels: readonly string[], populations: PopulationLookup): string[] {
  return light.modes.flatMap(({ fock }, mode) => {
    const top = labels
      .filter((_, state) => light.photons.occupations[state % light.photonStates][mode] === fock - 1)
      .flatMap((label) => populations(label) ?? []);
    const peak = range(top[0]?.mean.length ?? 0).reduce((largest, output) => {
      const mean = top.reduce((sum, column) => sum + column.mean[output], 0);
      // Mapping estimators are noisy about zero; only a population that stands clear of the noise counts.
      const noise = 3 * Math.hypot(...top.map((column) => column.error[output] || 0));
      return mean - noise > TOP_POPULATION ? Math.max(largest, mean) : largest;
    }, 0);
    if (peak === 0) return [];
    return [
      `The top Fock state of cavity mode ${mode} (n = ${fock - 1}) reaches a population of ${brief(peak, 2)}. ` +
        `Raise cavity.modes.${mode}.fock until the results stop changing.`,
    ];
  });
}

/** Dresses any matter that has dipoles with the modes of a cavity. */
export function inCavity(bare: System, options: z.output<typeof cavityOptions>): System {
  if (!bare.gives.includes('dipoles')) {
    throw new InputError(
      'a cavity couples to dipoles, and this system gives none. Remove the cavity, or use a system with dipoles, such as shin-metiu.',
      ['cavity'],
    );
  }
  const size = options.modes.reduce((product, { fock }) => product * fock, bare.size);
  if (size > MOST_STATES) {
    throw new InputError(
      `the basis of ${size} states (electronic × Fock) is too large to hold; the limit is ${MOST_STATES}. Lower fock, or the number of states or modes.`,
      ['cavity', 'modes'],
    );
  }
  const modes = options.modes.map(
    (mode, m): CavityMode => ({ ...mode, polarization: unitPolarization(mode.polarization, bare.dipoleAxes, m) }),
  );
  const light = new PauliFierz(modes, bare.size);
  const matterBases = range(bare.bases.length).filter((index) => !bare.bases[index].alongPath);
  const products = matterBases.map((index): BasisLabels => {
    const basis = bare.bases[index];
    const labels = basis.labels.flatMap((label) =>
      range(light.photonStates).map((k) => label + light.photons.label(k)),
    );
    return { ...basis, labels, diagonalised: false };
  });
  const labels = range(size).map((k) => `P${k}`);
  return {
    ...bare,
    size,
    dipoleAxes: 0,
    bases: [...products, { name: 'polariton', labels, diagonalised: true, arbitrarySigns: true }],
    eigenbasis: products.length,
    dressing: light,
    frame: (context) => new CavityFrame(bare, matterBases, light, context),
    review: (populations) => truncationWarnings(light, products[bare.adiabatic].labels, populations),
  };
}
