import type { Trajectory, TrajectoryContext } from '../method.ts';
import { collectiveTrajectory } from './collective.ts';
import { lindbladTrajectory } from './lindblad.ts';
import { type Mapping, MeanFieldTrajectory } from './mean-field.ts';

/** A mapping's trajectory, in the form that suits the system. */
export function meanFieldTrajectory(context: TrajectoryContext, mapping: Mapping): Trajectory {
  return (
    collectiveTrajectory(context, mapping) ??
    lindbladTrajectory(context, mapping) ??
    new MeanFieldTrajectory(context, mapping)
  );
}
