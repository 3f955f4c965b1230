// The `initial` section of a job.
import type { z } from 'zod';
import { InputError } from '../base/errors.ts';
import { suggest } from '../base/nearest.ts';
import type { System } from '../electronic/frame.ts';
import type { Problem, StateIndex } from '../methods/method.ts';
import { section, text } from '../options/fields.ts';
import type { NuclearDistribution } from '../sampling/distribution.ts';
import { nuclearDistribution, nucleiOptions } from '../sampling/start.ts';

export const initialOptions = section({
  state: text('The electronic state: S1 is adiabatic, diabat1 diabatic, S1n0 adiabatic-Fock, P1 a polariton.'),
  nuclei: nucleiOptions,
});

type Initial = z.output<typeof initialOptions>;

function findState(label: string, system: System): StateIndex {
  const wanted = label.trim().toLowerCase();
  for (const [basis, { labels }] of system.bases.entries()) {
    const state = labels.findIndex((known) => known.toLowerCase() === wanted);
    if (state >= 0) return { basis, state };
  }
  const known = system.bases.flatMap(({ labels }) => labels);
  throw new InputError(`unknown state "${label}"; states count from 0. ${suggest(label, known)}`, ['initial', 'state']);
}

/** Where the nuclei start. A job with no `initial` has them at rest at the geometry. */
export function buildNuclei({ initial }: { initial?: Initial }, system: System): NuclearDistribution {
  if (!initial) return nuclearDistribution({ fixed: {} }, system.matter);
  const { basis, state } = findState(initial.state, system);
  const diabatic = system.bases[basis].name === 'diabatic';
  const diabat = diabatic ? Math.floor(state / (system.dressing?.photonStates ?? 1)) : undefined;
  return nuclearDistribution(initial.nuclei, system.matter, diabat);
}

export function buildStart(initial: Initial, system: System): Pick<Problem, 'initialState' | 'initialNuclei'> {
  return { initialState: findState(initial.state, system), initialNuclei: buildNuclei({ initial }, system) };
}
