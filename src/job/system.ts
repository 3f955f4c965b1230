import { bareSystem } from '../electronic/bare-system.ts';
import type { System } from '../electronic/frame.ts';
import type { Matter } from '../electronic/matter.ts';
import { inCavity } from '../light/cavity.ts';
import { inSharedCavity } from '../light/collective/index.ts';
import { withDipoleDerivatives } from '../light/dipole-derivatives/index.ts';
import { underLaser } from '../light/laser/index.ts';
import type { ParsedJob } from './schema.ts';

/** Dresses the matter, from the inside out. */
export function buildSystem({ cavity, laser, molecules, dipoleDerivatives }: ParsedJob, matter: Matter): System {
  const bare = bareSystem(cavity || laser ? withDipoleDerivatives(matter, dipoleDerivatives) : matter);
  const dressed = molecules ? inSharedCavity(bare, molecules, cavity) : cavity ? inCavity(bare, cavity) : bare;
  return laser ? underLaser(dressed, laser) : dressed;
}
