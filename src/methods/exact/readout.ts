// Populations from a wavefunction. Near a sharp crossing the states turn faster than the wavefunction varies, so it can
// pay to read it between the points of the grid rather than to propagate on more of them.

import FFT from 'fft.js';
import type { System } from '../../electronic/frame.ts';
import type { Snapshot } from '../readings.ts';
import { Grid } from './grid.ts';
import { snapshotOn } from './snapshot.ts';
import { localBasis, type Surfaces, surfacesOn } from './surfaces.ts';
import { populationsIn } from './wavepacket.ts';

export interface Readout {
  /** For each basis asked for. */
  populations(wavefunction: Float64Array): Float64Array[];
  snapshot(wavefunction: Float64Array, origin: Float64Array): Snapshot;
  /** The adiabatic populations on either side of zero. */
  channels(wavefunction: Float64Array): { transmitted: Float64Array; reflected: Float64Array };
}

/** The grid with `detail` times the points along some axes, or all, from the same first point. */
export function subdivided(grid: Grid, detail: number, axes = grid.axes.length): Grid {
  return new Grid(
    grid.axes.map((axis, k) =>
      k < axes ? { ...axis, points: axis.points * detail, spacing: axis.spacing / detail } : axis,
    ),
  );
}

/** Fourier interpolation along one axis, which is all that tells the two grids apart. It keeps the norm. */
export function interpolation(coarse: Grid, fine: Grid, axis: number, size: number) {
  const [few, many] = [coarse.axes[axis].points, fine.axes[axis].points];
  const [forward, backward] = [new FFT(few), new FFT(many)];
  const [line, spectrum] = [new Float64Array(2 * few), new Float64Array(2 * few)];
  const [padded, filled] = [new Float64Array(2 * many), new Float64Array(2 * many)];
  const [sources, targets] = [coarse.lines(axis), fine.lines(axis)];
  const stride = 2 * size * coarse.strides[axis];
  const scale = Math.sqrt(many / few);
  const out = new Float64Array(2 * size * fine.points);
  return (wavefunction: Float64Array): Float64Array => {
    sources.forEach((source, which) => {
      for (let state = 0; state < size; state++) {
        const [from, to] = [2 * (source * size + state), 2 * (targets[which] * size + state)];
        for (let k = 0; k < 2 * few; k++) line[k] = scale * wavefunction[from + (k >> 1) * stride + (k & 1)];
        forward.transform(spectrum, line);
        padded.set(spectrum.subarray(0, few));
        padded.set(spectrum.subarray(few), 2 * many - few);
        backward.inverseTransform(filled, padded);
        for (let k = 0; k < 2 * many; k++) out[to + (k >> 1) * stride + (k & 1)] = filled[k];
      }
    });
    return out;
  };
}

/** `detail` is a power of two, and 1 unless the grid is a Fourier grid. */
export function readoutOn(
  system: System,
  bases: readonly number[],
  grid: Grid,
  surfaces: Surfaces,
  detail: number,
): Readout {
  const { size } = system;
  const fine = subdivided(grid, detail);
  const states = detail === 1 ? surfaces : surfacesOn(system, fine);
  const passes = (detail === 1 ? [] : grid.axes).map((_, axis) =>
    interpolation(subdivided(grid, detail, axis), subdivided(grid, detail, axis + 1), axis, size),
  );
  const interpolated = (wavefunction: Float64Array): Float64Array =>
    passes.reduce((values, pass) => pass(values), wavefunction);
  const reported = bases.map((basis) => localBasis(system, states, basis));
  const beyondZero = (point: number): number =>
    Math.max(0, Math.min(1, 0.5 + fine.coordinate(point, 0) / fine.axes[0].spacing));
  return {
    populations(wavefunction) {
      const values = interpolated(wavefunction);
      return reported.map((basis) => populationsIn(basis, values, size));
    },
    snapshot: (wavefunction, origin) => snapshotOn(system, fine, states, origin, interpolated(wavefunction)),
    channels(wavefunction) {
      const values = interpolated(wavefunction);
      const basis = localBasis(system, states, system.adiabatic);
      return {
        transmitted: populationsIn(basis, values, size, beyondZero),
        reflected: populationsIn(basis, values, size, (point) => 1 - beyondZero(point)),
      };
    },
  };
}
