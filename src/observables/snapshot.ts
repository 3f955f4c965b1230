import type { Snapshot, Trajectory, TrajectoryContext } from '../methods/method.ts';

/** A trajectory as observables see it. Each array that it returns is overwritten by the next call. */
export function snapshotOf(trajectory: Trajectory, { system: { size }, nuclei }: TrajectoryContext): Snapshot {
  const populations = new Float64Array(size);
  let matrix: Float64Array | undefined;
  return {
    position: nuclei.position,
    gauge: (out) => trajectory.gauge?.(out),
    populations(basis) {
      trajectory.populations(basis, populations);
      return populations;
    },
    densityMatrix(basis) {
      if (!trajectory.densityMatrix) throw new Error('This method declares coherences, but has no estimator for them.');
      matrix ??= new Float64Array(2 * size * size);
      trajectory.densityMatrix(basis, matrix);
      return matrix;
    },
    spread({ variable, coordinate, basis, state }, visit) {
      if (trajectory.surfaces) trajectory.surfaces(basis, populations);
      else trajectory.populations(basis, populations);
      const value = nuclei[variable][coordinate];
      visit(value, value, state === undefined ? populations.reduce((a, b) => a + b) : populations[state]);
    },
  };
}
