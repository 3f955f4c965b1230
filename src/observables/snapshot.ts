import type { Readout, TrajectoryContext } from '../methods/method.ts';
import type { Snapshot, Visit } from '../methods/readings.ts';

/** A trajectory as observables see it. Each array that it returns is overwritten by the next call. */
export function snapshotOf(trajectory: Readout, { system: { size }, nuclei, notes }: TrajectoryContext): Snapshot {
  const populations = new Float64Array(size);
  let matrix: Float64Array | undefined;
  const beads = trajectory.beads?.map((bead) => snapshotOf(bead.trajectory, bead.context));
  const perBead =
    (visit: Visit): Visit =>
    (low, high, share) =>
      visit(low, high, share / (beads?.length ?? 1));
  const snapshot: Snapshot = {
    position: nuclei.position,
    notes,
    beads,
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
    evolved(operator) {
      if (!trajectory.evolved) return undefined;
      matrix ??= new Float64Array(2 * size * size);
      trajectory.evolved(operator, matrix);
      return matrix;
    },
    spread(marginal, visit) {
      if (trajectory.spread) return trajectory.spread(marginal, visit);
      if (beads) {
        for (const bead of beads) bead.spread(marginal, perBead(visit));
        return;
      }
      const { variable, coordinate, basis, state } = marginal;
      if (trajectory.surfaces) trajectory.surfaces(basis, populations);
      else trajectory.populations(basis, populations);
      const value = nuclei[variable][coordinate];
      visit(value, value, state === undefined ? populations.reduce((a, b) => a + b) : populations[state]);
    },
    phaseSpace(position, edges, visitor) {
      if (beads) {
        for (const bead of beads) bead.phaseSpace?.(position, edges, (strip) => perBead(visitor(strip)));
        return;
      }
      const strip = edges.findIndex((edge) => edge > nuclei.momentum[position.coordinate]) - 1;
      if (strip >= 0) snapshot.spread(position, visitor(strip));
    },
  };
  return snapshot;
}
