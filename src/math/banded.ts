import { dot } from './symmetric.ts';

/** How far below an eigenvalue the matrix is factorised, which keeps it regular. */
const OFFSET = 1e-9;
const RESIDUAL = 1e-11;

/** Takes out of `vector` its parts along the first `count` of some orthonormal vectors. */
function projectOut(vector: Float64Array, others: readonly Float64Array[], count = others.length): void {
  for (let k = 0; k < count; k++) {
    const other = others[k];
    const part = dot(vector, other);
    for (let i = 0; i < vector.length; i++) vector[i] -= part * other[i];
  }
}

/** The lowest eigenstates of a symmetric matrix made of a stencil and a diagonal, in time linear in its size. */
export class BandedEigensolver {
  /** Added to the stencil's own centre. The caller fills it. */
  readonly diagonal: Float64Array;
  private readonly stencil: Float64Array;
  private readonly reach: number;
  /** Row i holds the pivot of L D Lᵀ, then L[i + 1][i], L[i + 2][i] and so on. */
  private readonly factors: Float64Array;
  private readonly residual: Float64Array;

  /** `stencil` holds the elements at each distance from the diagonal, and must be positive semidefinite. */
  constructor(size: number, stencil: Float64Array) {
    this.stencil = stencil;
    this.reach = stencil.length - 1;
    this.diagonal = new Float64Array(size);
    this.residual = new Float64Array(size);
    this.factors = new Float64Array((size + this.reach) * stencil.length);
  }

  /** Turns `vectors[index]` from a guess, or from zeros, into eigenvector `index`. The lower ones must be done. */
  eigenvalue(vectors: readonly Float64Array[], index: number): number | undefined {
    const vector = vectors[index];
    const warm = dot(vector, vector) > 0 ? this.refine(vectors, index) : undefined;
    if (warm !== undefined) return warm;
    let low = Math.min(...this.diagonal);
    let high = Math.max(...this.diagonal) + 4 * this.stencil[0];
    while (high - low > OFFSET) {
      const middle = (low + high) / 2;
      if (this.factorise(middle) > index) high = middle;
      else low = middle;
    }
    this.factorise(low - OFFSET);
    for (let i = 0; i < vector.length; i++) vector[i] = Math.sin(1 + i * i);
    for (let pass = 0; pass < 2; pass++) {
      projectOut(vector, vectors, index);
      this.substitute(vector);
    }
    return this.refine(vectors, index);
  }

  /** Replaces `vector` by (A − eigenvalue)⁻¹ vector, outside the span of `vectors`, which holds that eigenvalue. */
  resolve(eigenvalue: number, vectors: readonly Float64Array[], vector: Float64Array): void {
    this.factorise(eigenvalue - OFFSET);
    projectOut(vector, vectors);
    this.substitute(vector);
    projectOut(vector, vectors);
  }

  /**
   * Rayleigh quotient iteration, written as a correction so that rounding in the unpivoted factors cannot limit it.
   * Gives undefined if it settles on a higher state, which the count of negative pivots shows.
   */
  private refine(vectors: readonly Float64Array[], index: number): number | undefined {
    const { residual } = this;
    const vector = vectors[index];
    for (let iteration = 0; iteration < 40; iteration++) {
      projectOut(vector, vectors, index);
      const scale = 1 / Math.sqrt(dot(vector, vector));
      for (let i = 0; i < vector.length; i++) vector[i] *= scale;
      this.multiply(vector, residual);
      const value = dot(vector, residual);
      for (let i = 0; i < vector.length; i++) residual[i] -= value * vector[i];
      projectOut(residual, vectors, index);
      const below = this.factorise(value - OFFSET);
      // States closer than the offset separate slowly, and any mixture of them is as good.
      const tolerance = iteration < 20 ? RESIDUAL : OFFSET;
      if (dot(residual, residual) < tolerance ** 2) return below <= index ? value : undefined;
      this.substitute(residual);
      for (let i = 0; i < vector.length; i++) vector[i] -= residual[i];
    }
    return undefined;
  }

  private multiply(vector: Float64Array, out: Float64Array): void {
    const { stencil, diagonal, reach } = this;
    const size = vector.length;
    for (let i = 0; i < size; i++) out[i] = (stencil[0] + diagonal[i]) * vector[i];
    for (let k = 1; k <= reach; k++) {
      const weight = stencil[k];
      for (let i = k; i < size; i++) {
        out[i] += weight * vector[i - k];
        out[i - k] += weight * vector[i];
      }
    }
  }

  /** Factorises A − shift, and returns the number of eigenvalues below the shift (Sylvester's law of inertia). */
  private factorise(shift: number): number {
    const { factors, stencil, diagonal, reach } = this;
    const width = reach + 1;
    for (let i = 0; i < diagonal.length; i++) {
      factors[i * width] = stencil[0] + diagonal[i] - shift;
      for (let k = 1; k <= reach; k++) factors[i * width + k] = stencil[k];
    }
    let negative = 0;
    for (let i = 0, row = 0; i < diagonal.length; i++, row += width) {
      if (factors[row] === 0) factors[row] = Number.EPSILON;
      if (factors[row] < 0) negative++;
      const inverse = 1 / factors[row];
      const rows = Math.min(reach, diagonal.length - 1 - i);
      for (let k = 1; k <= rows; k++) {
        const multiplier = factors[row + k] * inverse;
        const target = row + k * reach;
        for (let j = k; j <= rows; j++) factors[target + j] -= multiplier * factors[row + j];
        factors[row + k] = multiplier;
      }
    }
    return negative;
  }

  private substitute(vector: Float64Array): void {
    const { factors, reach } = this;
    const last = vector.length - 1;
    for (let i = 0; i <= last; i++) {
      const value = vector[i];
      for (let k = Math.min(reach, last - i); k > 0; k--) vector[i + k] -= factors[i * (reach + 1) + k] * value;
    }
    for (let i = last; i >= 0; i--) {
      let value = vector[i] / factors[i * (reach + 1)];
      for (let k = Math.min(reach, last - i); k > 0; k--) value -= factors[i * (reach + 1) + k] * vector[i + k];
      vector[i] = value;
    }
  }
}
