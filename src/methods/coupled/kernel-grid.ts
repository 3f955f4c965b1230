// An energy ∫ε(f, S, T) of the smoothed density f = Σ K_a/N, the spin density S = Σ s_a K_a/N and its slope T along
// one axis. Particles are spread on a lattice and read their forces back, so the cost is linear in their number.
// The lattice stays put, which makes the forces the exact gradient of the summed energy.
import { SourceError } from '../../base/errors.ts';

/** A kernel covers this many points of an axis, which reach five standard deviations to either side. */
const SPAN = 15;
const POINTS_PER_DEVIATION = 1.5;
const MOST_CELLS = 4e6;

/** A cell holds f, S and T. */
export const CELL = 7;
/** A particle holds its place across the rows and along them, and its Bloch vector s. */
export const PARTICLE = 5;

/**
 * Replaces f, S and T by the derivatives of ε by them, in the cells from `from` to `to` where f is not zero, and returns
 * the sum of ε. The cells are one row, at `across`.
 */
export type EnergyDensity = (cells: Float64Array, from: number, to: number, across: number) => number;

/** One particle's Gaussian at the points of one axis, with its first two derivatives. It sums to 1. */
class Footprint {
  readonly value = new Float64Array(SPAN);
  readonly slope = new Float64Array(SPAN);
  readonly curvature = new Float64Array(SPAN);
  readonly spacing: number;
  /** An axis that is not `smoothed` has one point, on which everything lies. */
  readonly span: number;
  private readonly deviation: number;

  constructor(deviation: number, smoothed: boolean) {
    this.deviation = deviation;
    this.spacing = deviation / POINTS_PER_DEVIATION;
    this.span = smoothed ? SPAN : 1;
    this.value[0] = 1;
  }

  firstPoint(centre: number): number {
    return this.span === 1 ? 0 : Math.round(centre / this.spacing) - (SPAN - 1) / 2;
  }

  /** Returns the first point. */
  place(centre: number): number {
    const first = this.firstPoint(centre);
    if (this.span === 1) return first;
    const { value, slope, curvature } = this;
    const [step, inverse] = [1 / POINTS_PER_DEVIATION, 1 / this.deviation];
    let x = first * step - centre * inverse;
    let height = (step * Math.exp(-0.5 * x * x)) / Math.sqrt(2 * Math.PI);
    let ratio = Math.exp(-step * (x + 0.5 * step));
    const shrink = Math.exp(-step * step);
    for (let k = 0; k < SPAN; k++, x += step, height *= ratio, ratio *= shrink) {
      value[k] = height;
      slope[k] = -x * inverse * height;
      curvature[k] = (x * x - 1) * inverse * inverse * height;
    }
    return first;
  }
}

function requireRoom(cells: number): void {
  if (cells <= MOST_CELLS) return;
  const cause = `The trajectories have spread over more than ${MOST_CELLS} cells of the kernel's grid.`;
  throw new SourceError('drift', `${cause} Take a shorter step, or a larger method.alpha.`);
}

/** ε must be homogeneous of first degree, so that the size of a cell drops out. */
export class KernelGrid {
  private readonly across: Footprint;
  private readonly along: Footprint;
  private readonly density: EnergyDensity;
  private cells = new Float64Array();
  /** For each row: its lowest point, the point after its highest, and where its point 0 would stand in `cells`. */
  private rows = new Float64Array();
  private firstRow = 0;
  private rowCount = 0;

  constructor(deviation: number, axes: 1 | 2, density: EnergyDensity) {
    this.across = new Footprint(deviation, axes === 2);
    this.along = new Footprint(deviation, true);
    this.density = density;
  }

  /** Returns the energy. `gradient` gets N times its derivative by each number in `particles`. */
  evaluate(particles: Float64Array, gradient: Float64Array): number {
    this.layOut(particles);
    for (let at = 0; at < particles.length; at += PARTICLE) this.spread(particles, at);
    const { rows, cells } = this;
    let energy = 0;
    for (let row = 0; row < this.rowCount; row++) {
      const [low, high, origin] = [rows[3 * row], rows[3 * row + 1], rows[3 * row + 2]];
      const across = (this.firstRow + row) * this.across.spacing;
      if (low < high) energy += this.density(cells, origin + CELL * low, origin + CELL * high, across);
    }
    for (let at = 0; at < particles.length; at += PARTICLE) this.gather(particles, at, gradient);
    return (energy * PARTICLE) / particles.length;
  }

  /** Each row holds only the stretch that kernels reach, as branches that have parted leave most of a box empty. */
  private layOut(particles: Float64Array): void {
    const { across, along } = this;
    let [least, most] = [Infinity, -Infinity];
    for (let at = 0; at < particles.length; at += PARTICLE) {
      least = Math.min(least, across.firstPoint(particles[at]));
      most = Math.max(most, across.firstPoint(particles[at]));
    }
    this.firstRow = least;
    this.rowCount = most - least + across.span;
    requireRoom(this.rowCount);
    const end = 3 * this.rowCount;
    if (this.rows.length < end) this.rows = new Float64Array(2 * end);
    const { rows } = this;
    for (let k = 0; k < end; k += 3) [rows[k], rows[k + 1]] = [Infinity, -Infinity];
    for (let at = 0; at < particles.length; at += PARTICLE) {
      const first = along.firstPoint(particles[at + 1]);
      for (let i = 0, k = 3 * (across.firstPoint(particles[at]) - least); i < across.span; i++, k += 3) {
        rows[k] = Math.min(rows[k], first);
        rows[k + 1] = Math.max(rows[k + 1], first + SPAN);
      }
    }
    let used = 0;
    for (let k = 0; k < end; k += 3) {
      rows[k + 2] = CELL * (used - rows[k]);
      used += Math.max(0, rows[k + 1] - rows[k]);
    }
    requireRoom(used);
    if (this.cells.length < CELL * used) this.cells = new Float64Array(2 * CELL * used);
    else this.cells.fill(0, 0, CELL * used);
  }

  private spread(particles: Float64Array, at: number): void {
    const { across, along, rows, cells } = this;
    const { value, slope } = along;
    const row = across.place(particles[at]) - this.firstRow;
    const offset = CELL * along.place(particles[at + 1]);
    for (let i = 0; i < across.span; i++) {
      const weight = across.value[i];
      const x = weight * particles[at + 2];
      const y = weight * particles[at + 3];
      const z = weight * particles[at + 4];
      for (let k = 0, c = (rows[3 * (row + i) + 2] + offset) | 0; k < SPAN; k++, c += CELL) {
        const height = value[k];
        const rise = slope[k];
        cells[c] += weight * height;
        cells[c + 1] += x * height;
        cells[c + 2] += y * height;
        cells[c + 3] += z * height;
        cells[c + 4] += x * rise;
        cells[c + 5] += y * rise;
        cells[c + 6] += z * rise;
      }
    }
  }

  private gather(particles: Float64Array, at: number, gradient: Float64Array): void {
    const { across, along, rows, cells } = this;
    const { value, slope, curvature } = along;
    const row = across.place(particles[at]) - this.firstRow;
    const offset = CELL * along.place(particles[at + 1]);
    const [x, y, z] = [particles[at + 2], particles[at + 3], particles[at + 4]];
    for (let k = 0; k < PARTICLE; k++) gradient[at + k] = 0;
    for (let i = 0; i < across.span; i++) {
      let [byWeight, byShift, byX, byY, byZ] = [0, 0, 0, 0, 0];
      for (let k = 0, c = (rows[3 * (row + i) + 2] + offset) | 0; k < SPAN; k++, c += CELL) {
        const height = value[k];
        const rise = slope[k];
        byWeight += cells[c] * height;
        byX += cells[c + 1] * height + cells[c + 4] * rise;
        byY += cells[c + 2] * height + cells[c + 5] * rise;
        byZ += cells[c + 3] * height + cells[c + 6] * rise;
        byShift +=
          (cells[c] + x * cells[c + 1] + y * cells[c + 2] + z * cells[c + 3]) * rise +
          (x * cells[c + 4] + y * cells[c + 5] + z * cells[c + 6]) * curvature[k];
      }
      const weight = across.value[i];
      gradient[at] -= across.slope[i] * (byWeight + x * byX + y * byY + z * byZ);
      gradient[at + 1] -= weight * byShift;
      gradient[at + 2] += weight * byX;
      gradient[at + 3] += weight * byY;
      gradient[at + 4] += weight * byZ;
    }
  }
}
