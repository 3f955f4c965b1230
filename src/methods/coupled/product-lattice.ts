// The factorised form of Bauer and others, Section 6: member (a, b) of n × n has point a of the first coordinate's
// phase space and point b of the second's. With one coordinate, every member has its own point.
import { CELL, type EnergyDensity, KernelGrid, PARTICLE } from './kernel-grid.ts';

export class Lattice {
  readonly coordinates: number;
  readonly members: number;
  /** The points of each coordinate. */
  readonly side: number;
  /** How many members share each point. */
  readonly lines: number;

  constructor(members: number, coordinates: number) {
    this.coordinates = coordinates;
    this.members = members;
    this.side = coordinates === 1 ? members : Math.sqrt(members);
    this.lines = members / this.side;
  }

  member(coordinate: number, point: number, line: number): number {
    return coordinate === 0 ? point + this.side * line : line + this.side * point;
  }

  /** Gives members that share a point the mean of their forces on it. */
  share(forces: readonly Float64Array[]): void {
    if (this.lines === 1) return;
    for (let k = 0; k < this.coordinates; k++) {
      for (let point = 0; point < this.side; point++) {
        let sum = 0;
        for (let line = 0; line < this.lines; line++) sum += forces[this.member(k, point, line)][k];
        for (let line = 0; line < this.lines; line++) forces[this.member(k, point, line)][k] = sum / this.lines;
      }
    }
  }
}

/** ε = |S|²/2f, whose gradient by the spins is their product with the overlaps J = ∫ K_a K_b/f. */
const overlap: EnergyDensity = (cells, from, to) => {
  let total = 0;
  for (let c = from; c < to; c += CELL) {
    const f = cells[c];
    if (f === 0) continue;
    const energy = (cells[c + 1] ** 2 + cells[c + 2] ** 2 + cells[c + 3] ** 2) / (2 * f);
    total += energy;
    cells[c] = -energy / f;
    for (let k = 1; k <= 3; k++) {
      cells[c + k] /= f;
      cells[c + 3 + k] = 0;
    }
  }
  return total;
};

/**
 * A grid's energy is a quadratic form ½ s·I s in the spins. For two coordinates the pair energy is
 * ½ s·(I₀ J₁ + J₀ I₁) s, where each factor acts along the lines of its own coordinate.
 */
export class PairEnergy {
  /** To be set: the two numbers of each member's place on the grid, at [coordinate][point], and its Bloch vector. */
  readonly places: Float64Array;
  readonly spins: Float64Array;
  /** The gradients by those, times the number of points or members. */
  readonly byPlace: Float64Array;
  readonly bySpin: Float64Array;
  private readonly lattice: Lattice;
  private readonly grids: readonly KernelGrid[];
  private readonly overlaps: KernelGrid;
  private readonly particles: Float64Array;
  private readonly gradient: Float64Array;
  private readonly smoothed: Float64Array;
  private readonly bare: Float64Array;

  constructor(lattice: Lattice, deviation: number, axes: 1 | 2, densities: readonly EnergyDensity[]) {
    const { members, side, coordinates } = lattice;
    this.lattice = lattice;
    this.grids = densities.map((density) => new KernelGrid(deviation, axes, density));
    this.overlaps = new KernelGrid(deviation, axes, overlap);
    [this.places, this.byPlace] = [0, 1].map(() => new Float64Array(2 * coordinates * side));
    [this.spins, this.bySpin, this.smoothed, this.bare] = [0, 1, 2, 3].map(() => new Float64Array(3 * members));
    [this.particles, this.gradient] = [0, 1].map(() => new Float64Array(PARTICLE * side));
  }

  evaluate(): number {
    const { grids, overlaps, spins, smoothed, bare, bySpin } = this;
    this.byPlace.fill(0);
    bySpin.fill(0);
    if (grids.length === 1) return this.sweep(grids[0], 0, spins, 0, 1, bySpin, 1);
    let energy = 0;
    for (let k = 0; k < 2; k++) {
      this.sweep(overlaps, 1 - k, spins, 0, 0, smoothed.fill(0), 1);
      bare.fill(0);
      // A quadratic form gives its bilinear one as [Q(s + t) − Q(s − t)]/4. Here t = J s, and then t = I s.
      for (let sign = -1; sign <= 1; sign += 2)
        energy += this.sweep(grids[k], k, smoothed, sign, sign / 4, bySpin, sign / 2, bare);
      for (let sign = -1; sign <= 1; sign += 2) this.sweep(overlaps, 1 - k, bare, sign, sign / 4, smoothed, 0);
    }
    return energy;
  }

  /**
   * Evaluates a grid on every line of a coordinate, for the spins plus `sign` times `other`. It returns `weight` times
   * the mean energy, and adds that one's gradient to `byPlace`. The gradient by the spins is added to `field` with
   * `share`, and half of it to `mean`.
   */
  private sweep(
    grid: KernelGrid,
    coordinate: number,
    other: Float64Array,
    sign: number,
    weight: number,
    field: Float64Array,
    share: number,
    mean?: Float64Array,
  ): number {
    const { lattice, particles, gradient, places, byPlace, spins } = this;
    const { side, lines } = lattice;
    const first = 2 * coordinate * side;
    let energy = 0;
    for (let line = 0; line < lines; line++) {
      for (let point = 0, at = 0; point < side; point++, at += PARTICLE) {
        const spin = 3 * lattice.member(coordinate, point, line);
        for (let k = 0; k < 2; k++) particles[at + k] = places[first + 2 * point + k];
        for (let k = 0; k < 3; k++) particles[at + 2 + k] = spins[spin + k] + sign * other[spin + k];
      }
      energy += grid.evaluate(particles, gradient);
      for (let point = 0, at = 0; point < side; point++, at += PARTICLE) {
        const spin = 3 * lattice.member(coordinate, point, line);
        for (let k = 0; k < 2; k++) byPlace[first + 2 * point + k] += (weight * gradient[at + k]) / lines;
        for (let k = 0; k < 3; k++) {
          field[spin + k] += share * gradient[at + 2 + k];
          if (mean) mean[spin + k] += 0.5 * gradient[at + 2 + k];
        }
      }
    }
    return (weight * energy) / lines;
  }
}
