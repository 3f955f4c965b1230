// `initial.state: donor`, and other states that a model names and that are no one adiabatic state everywhere.
import type { z } from 'zod';
import { InputError, SourceError } from '../base/errors.ts';
import type { System } from '../electronic/frame.ts';
import type { Problem } from '../methods/method.ts';
import { nuclearDistribution, type nucleiOptions } from '../sampling/start.ts';

/** Undefined unless the model names `state`. Each trajectory starts in the adiabatic state that is most like it. */
export function verticalStart(
  { state, nuclei }: { state: string; nuclei: z.output<typeof nucleiOptions> },
  { matter, adiabatic }: System,
): Pick<Problem, 'initialState' | 'initialNuclei'> | undefined {
  const stateAt = matter.namedStates?.get(state.trim().toLowerCase());
  if (!stateAt) return undefined;
  const distribution = nuclearDistribution(nuclei, matter);
  try {
    return {
      initialState: { basis: adiabatic, state: stateAt(distribution.centre) },
      // A packet whose state changes with position is not the product that a solver would take it for.
      initialNuclei: { ...distribution, stateAt, gaussian: undefined },
    };
  } catch (error) {
    throw error instanceof SourceError ? new InputError(error.message, ['initial', 'state']) : error;
  }
}
