// Harmonic modes in thermal equilibrium, quantum or classical.
import type { z } from 'zod';
import { InputError } from '../base/errors.ts';
import type { Matter } from '../electronic/matter.ts';
import { exactlyOne, flag, path, quantity, real, section } from '../options/fields.ts';
import { diabatMinimum } from './diabat-minimum.ts';
import { gaussianDistribution, type NuclearDistribution } from './distribution.ts';

const thermal = {
  temperature: quantity('temperature', 'As in 300 K. It may be zero.', 'non-negative').optional(),
  beta: real('1/kT in atomic units, in place of the temperature.', 'positive').optional(),
  displaced: flag('Centres the modes on the minimum of the initial diabat, instead of the origin.').default(false),
};

export const wignerOptions = section({
  ...thermal,
  frequencies: path('Reserved for the normal modes of a molecule.').optional(),
})
  .check(exactlyOne('temperature', 'beta'))
  .describe("The thermal Wigner function of a model's harmonic modes.");

export const boltzmannOptions = section(thermal)
  .check(exactlyOne('temperature', 'beta'))
  .describe("The classical thermal distribution of a model's harmonic modes.");

/** The mean energy of a mode, half of it kinetic. */
const MEAN_ENERGY = {
  wigner: (frequency: number, kT: number): number => (0.5 * frequency) / Math.tanh((0.5 * frequency) / kT),
  boltzmann: (_frequency: number, kT: number): number => kT,
};

function displacedCentre(
  matter: Matter,
  frequencies: Float64Array,
  diabat: number | undefined,
  key: string[],
): Float64Array {
  if (diabat === undefined || !matter.model) {
    throw new InputError('this needs a diabat to centre on. Start in one, such as diabat0, or remove this key.', key);
  }
  const centre = diabatMinimum(matter.model, matter.coordinates, frequencies, diabat);
  if (centre) return centre;
  throw new InputError(`diabat${diabat} has no minimum to centre on. Check its terms, or remove this key.`, key);
}

/** `diabat` is the initial electronic state, if that is a diabat. */
export function thermalDistribution(
  kind: keyof typeof MEAN_ENERGY,
  options: z.output<typeof wignerOptions>,
  matter: Matter,
  diabat: number | undefined,
): NuclearDistribution {
  const key = ['initial', 'nuclei', kind];
  const { masses, frequencies, geometry } = matter.coordinates;
  const remedy = 'Start from `rest`, `fixed` or `gaussian`.';
  if (options.frequencies !== undefined) {
    throw new InputError(`this version cannot read normal modes from a file. ${remedy}`, [...key, 'frequencies']);
  }
  if (!frequencies?.every((frequency) => frequency > 0)) {
    throw new InputError(`${kind} needs a model whose coordinates are all harmonic modes. ${remedy}`, key);
  }
  // The sign of a zero would decide that of the variance.
  const kT = Math.abs(options.temperature ?? 1 / (options.beta ?? Infinity));
  const momentumSpread = masses.map((mass, k) => Math.sqrt(mass * MEAN_ENERGY[kind](frequencies[k], kT)));
  return gaussianDistribution({
    position: options.displaced
      ? displacedCentre(matter, frequencies, diabat, [...key, 'displaced'])
      : (geometry ?? new Float64Array(masses.length)),
    momentum: new Float64Array(masses.length),
    positionSpread: momentumSpread.map((spread, k) => spread / (masses[k] * frequencies[k])),
    momentumSpread,
  });
}
