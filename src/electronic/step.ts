import { kernels, scratchLength } from '../math/kernels.ts';
import type { Frame, Wanted } from './frame.ts';
import type { Store } from './store.ts';

export const QUASI_DIABATIC_PAPER = 'D. Hu, A. Mandal, B. M. Weight and P. Huo, J. Chem. Phys. 157, 194109 (2022)';

/**
 * The quasi-diabatic step (Hu, Mandal, Weight and Huo, J. Chem. Phys. 157, 194109 (2022), Eqs. 17, 21 and 43). Within
 * one nuclear step the states at its start serve as a diabatic basis, in which the Hamiltonian is interpolated
 * linearly. No derivative coupling enters, so a sharp crossing needs no short step.
 *
 * The orthonormalised overlap makes the old and the new states span one space, so we work in the new ones throughout.
 */
export class QuasiDiabaticStep {
  private readonly frame: Frame;
  private readonly size: number;
  /** The Hamiltonian at the start of the step. */
  private readonly before: Float64Array;
  private readonly spare: Float64Array;
  private readonly scratch: Float64Array;
  private carried = false;

  constructor(frame: Frame, store: Store) {
    this.frame = frame;
    this.size = frame.size;
    this.before = store.scratch(frame.size ** 2);
    this.spare = store.scratch(frame.size ** 2 + 2 * frame.size);
    this.scratch = store.scratch(scratchLength.propagate(frame.size));
  }

  /** Moves the frame to the end of the step. The caller must yield if this returns true. */
  move(position: Float64Array, wanted: Wanted): boolean {
    kernels.copy(this.frame.hamiltonian.byteOffset, this.before.byteOffset, this.size * this.size);
    this.carried = this.frame.overlap === undefined;
    return this.frame.move(position, wanted);
  }

  /** Takes amplitudes from the start of the step, in the old working basis, to its end, in the new. */
  propagate(amplitudes: Float64Array, dt: number): void {
    const { overlap } = this.frame;
    if (overlap) {
      kernels.transformByTranspose(overlap.byteOffset, amplitudes.byteOffset, this.spare.byteOffset, this.size);
      kernels.copy(this.spare.byteOffset, amplitudes.byteOffset, 2 * this.size);
    }
    this.evolve(amplitudes, dt);
  }

  /** Applies the step's propagator to amplitudes that are already in the new working basis. */
  evolve(amplitudes: Float64Array, dt: number): void {
    if (!this.carried) this.carry();
    const after = this.frame.hamiltonian.byteOffset;
    kernels.propagate(this.before.byteOffset, after, amplitudes.byteOffset, dt, this.size, this.scratch.byteOffset);
  }

  /** Applies the transpose of that propagator, which for a real Hamiltonian is the same path walked backwards. */
  evolveTransposed(amplitudes: Float64Array, dt: number): void {
    if (!this.carried) this.carry();
    const after = this.frame.hamiltonian.byteOffset;
    kernels.propagate(after, this.before.byteOffset, amplitudes.byteOffset, dt, this.size, this.scratch.byteOffset);
  }

  /** before ← Sᵀ before S */
  private carry(): void {
    const { size: n, before, spare } = this;
    const overlap = this.frame.overlap as Float64Array;
    // The mean energy is only a phase, and at −100 hartree it would cost the product two digits.
    let mean = 0;
    for (let i = 0; i < n; i++) mean += before[i * (n + 1)] / n;
    for (let i = 0; i < n; i++) before[i * (n + 1)] -= mean;
    kernels.multiply(before.byteOffset, overlap.byteOffset, spare.byteOffset, n);
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++) {
        let sum = 0;
        for (let k = 0; k < n; k++) sum += overlap[k * n + i] * spare[k * n + j];
        before[i * n + j] = sum;
        before[j * n + i] = sum;
      }
    }
    this.carried = true;
  }
}
