import { InputError } from '../base/errors.ts';
import { bareSystem } from '../electronic/bare-system.ts';
import type { System } from '../electronic/frame.ts';
import type { Matter } from '../electronic/matter.ts';
import { inCavity } from '../light/cavity.ts';
import { inSharedCavity } from '../light/collective/index.ts';
import { withDipoleDerivatives } from '../light/dipole-derivatives/index.ts';
import { underLaser } from '../light/laser/index.ts';
import { requireKeysForMolecules } from './molecules.ts';
import type { ParsedJob } from './schema.ts';

/** Dresses the matter, from the inside out. */
export function buildRunSystem(job: ParsedJob, matter: Matter): System {
  const { cavity, laser, molecules, dipoleDerivatives } = job;
  const bare = bareSystem(cavity || laser ? withDipoleDerivatives(matter, dipoleDerivatives) : matter);
  const dressed = molecules ? inSharedCavity(bare, molecules, cavity) : cavity ? inCavity(bare, cavity) : bare;
  if (dressed.molecules) requireKeysForMolecules(job, dressed.molecules);
  return laser ? underLaser(dressed, laser) : dressed;
}

/** The system for any command but a run. These look at one molecule. */
export function buildSystem(job: ParsedJob, matter: Matter): System {
  if (!job.molecules) return buildRunSystem(job, matter);
  throw new InputError('this command takes one molecule. Remove this key to use it.', ['molecules']);
}

/** For the commands that give stationary states, which neither a laser nor loss enters. */
export function dynamicsOnlyWarnings({ laser, cavity }: ParsedJob): string[] {
  const lossy = cavity?.modes.some(({ lifetime }) => lifetime !== undefined);
  return [
    ...(laser ? ['The laser acts only in a run. These are the states without its field.'] : []),
    ...(lossy ? ["The cavity's lifetime acts only in a run. It neither shifts nor broadens these polaritons."] : []),
  ];
}
