import type { System } from '../electronic/frame.ts';
import type { Trajectory } from '../methods/method.ts';

/** Makes a trajectory give populations by column, where a system's columns sum over states. Zeros follow them. */
export function pooled(trajectory: Trajectory, { bases, size }: System): Trajectory {
  if (!bases.some(({ columns }) => columns)) return trajectory;
  const states = new Float64Array(size);
  const pool = (read: Trajectory['populations']) => (basis: number, out: Float64Array) => {
    const { columns } = bases[basis];
    read.call(trajectory, basis, states);
    out.fill(0);
    for (let i = 0; i < size; i++) out[columns ? columns[i] : i] += states[i];
  };
  return {
    start: () => trajectory.start(),
    advance: () => trajectory.advance(),
    energy: () => trajectory.energy(),
    populations: pool(trajectory.populations),
    surfaces: trajectory.surfaces && pool(trajectory.surfaces),
    activeState: trajectory.activeState?.bind(trajectory),
  };
}
