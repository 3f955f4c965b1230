// `initial.state: reactant`, and the other species that a model defines.
import type { z } from 'zod';
import type { System } from '../electronic/frame.ts';
import type { Problem } from '../methods/method.ts';
import { findSpecies } from '../models/species.ts';
import { nuclearDistribution, type nucleiOptions } from '../sampling/start.ts';

/** Multiples of this fill the unit interval evenly, so any number of trajectories has each diabat in its due share. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** Undefined unless `state` is a species. Its diabats are mixed at the temperature of the nuclei. */
export function speciesStart(
  { state, nuclei }: { state: string; nuclei: z.output<typeof nucleiOptions> },
  system: System,
): Pick<Problem, 'initialState' | 'initialNuclei'> | undefined {
  const species = findSpecies(state, system);
  if (!species) return undefined;
  const thermal = nuclei.wigner ?? nuclei.boltzmann;
  const mixture = species.start(thermal?.temperature ?? 1 / (thermal?.beta ?? Infinity));
  const [{ diabat }] = mixture;
  const distribution = nuclearDistribution(nuclei, system.matter, { diabat });
  const stateOf = (trajectory: number): number => {
    let left = (GOLDEN * trajectory) % 1;
    for (const part of mixture) {
      left -= part.probability;
      if (left < 0) return part.diabat;
    }
    return diabat;
  };
  const unrelaxed = `The baths do not start in equilibrium with the ${state}. For a thermal rate, add displaced: true to initial.nuclei.`;
  return {
    initialState: { basis: species.basis, state: diabat },
    initialNuclei: {
      ...distribution,
      ...(mixture.length > 1 && { stateOf }),
      ...(thermal?.displaced === false && { warnings: [unrelaxed] }),
    },
  };
}
