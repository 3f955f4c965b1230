import type { Trajectory, TrajectoryContext } from '../method.ts';
import type { Mapping } from './mean-field.ts';

export function collectiveTrajectory(_context: TrajectoryContext, _mapping: Mapping): Trajectory | undefined {
  return undefined;
}
