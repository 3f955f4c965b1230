import type { Wanted } from './frame.ts';
import type { Request, Result } from './source.ts';
import type { Store } from './store.ts';

export function wantEverything(size: number): Wanted {
  return new Uint8Array(size * size).fill(1);
}

/**
 * The elements ⟨i|∇H|j⟩ and ⟨i|∇μ|j⟩ between a source's states at one position, with a record of which are known, so
 * that one that was never computed cannot pass for zero.
 */
export class Derivatives {
  private readonly states: number;
  private readonly coordinates: number;
  /** At [i][j][coordinate], for i ≤ j. */
  private readonly hamiltonian: Float64Array;
  private readonly known: Int32Array;
  /** At [axis][i][j][coordinate]. */
  private readonly dipoles: Float64Array;

  constructor(states: number, coordinates: number, dipoleAxes: number, store: Store) {
    this.states = states;
    this.coordinates = coordinates;
    this.hamiltonian = store.floats('hamiltonianDerivatives', states * states * coordinates);
    this.known = store.integers('derivativesKnown', states * states);
    this.dipoles = store.floats('dipoleDerivatives', dipoleAxes * states * states * coordinates);
  }

  forget(): void {
    this.known.fill(0);
  }

  /** The part of a request that asks for what is wanted and not yet known. */
  missing(wanted: Wanted): Pick<Request, 'gradients' | 'couplings'> {
    const n = this.states;
    const gradients: number[] = [];
    const couplings: [number, number][] = [];
    for (let i = 0; i < n; i++) {
      for (let j = i; j < n; j++) {
        if (!wanted[i * n + j] || this.known[i * n + j]) continue;
        if (i === j) gradients.push(i);
        else couplings.push([i, j]);
      }
    }
    return { gradients, couplings };
  }

  /** Takes in a result whose states are to be multiplied by `signs`. */
  receive(request: Request, result: Result, signs: Float64Array): void {
    for (const [k, i] of request.gradients.entries()) this.set(i, i, result.gradients[k], 1);
    for (const [k, [i, j]] of request.couplings.entries()) {
      this.set(i, j, result.couplings[k], signs[i] * signs[j] * (result.energies[j] - result.energies[i]));
    }
    if (!request.dipoleDerivatives || !result.dipoles || !result.dipoleDerivatives) return;
    this.dipoles.set(result.dipoleDerivatives);
    addDipoleCommutator(this.dipoles, 1, request.couplings, result.couplings, result.dipoles, this.states);
    this.receiveDipoleSlopes(this.dipoles, signs);
  }

  /** Takes in ∇μ + [d, μ], between states that are to be multiplied by `signs`. */
  receiveDipoleSlopes(slopes: Float64Array, signs: Float64Array): void {
    const n = this.states;
    for (let k = 0; k < this.dipoles.length; k++) {
      const element = Math.floor(k / this.coordinates);
      this.dipoles[k] = slopes[k] * signs[element % n] * signs[Math.floor(element / n) % n];
    }
  }

  private set(i: number, j: number, vector: Float64Array, factor: number): void {
    const element = i * this.states + j;
    for (let k = 0; k < this.coordinates; k++) this.hamiltonian[element * this.coordinates + k] = factor * vector[k];
    this.known[element] = 1;
  }

  force(density: Float64Array, out: Float64Array): void {
    const { states: n, coordinates, hamiltonian } = this;
    out.fill(0);
    for (let i = 0; i < n; i++) {
      for (let j = i; j < n; j++) {
        const weight = (i === j ? 1 : 2) * density[i * n + j];
        if (weight === 0) continue;
        if (!this.known[i * n + j]) throw new Error(`A force needs ⟨S${i}|∇H|S${j}⟩, which was not asked for.`);
        for (let k = 0; k < coordinates; k++) out[k] -= weight * hamiltonian[(i * n + j) * coordinates + k];
      }
    }
  }

  addDipoleForce(weights: Float64Array, out: Float64Array): void {
    const { coordinates, dipoles } = this;
    for (let element = 0; element < weights.length; element++) {
      for (let k = 0; k < coordinates; k++) out[k] -= weights[element] * dipoles[element * coordinates + k];
    }
  }
}

/**
 * target += factor · [d, μ], at [axis][i][j][coordinate]. It turns the derivative of the dipole matrix into the
 * derivative with the states held fixed, the only one that conserves energy in a truncated basis (Hu, Mandal, Weight
 * and Huo, J. Chem. Phys. 157, 194109 (2022), Eq. 29).
 */
export function addDipoleCommutator(
  target: Float64Array,
  factor: number,
  pairs: Request['couplings'],
  couplings: readonly Float64Array[],
  dipoles: Float64Array,
  n: number,
): void {
  const add = (element: number, weight: number, d: Float64Array): void => {
    for (let k = 0; k < d.length; k++) target[element * d.length + k] += factor * weight * d[k];
  };
  for (let axis = 0; axis < dipoles.length; axis += n * n) {
    for (const [pair, [i, j]] of pairs.entries()) {
      for (let m = 0; m < n; m++) {
        add(axis + i * n + m, dipoles[axis + j * n + m], couplings[pair]);
        add(axis + j * n + m, -dipoles[axis + i * n + m], couplings[pair]);
        add(axis + m * n + j, -dipoles[axis + m * n + i], couplings[pair]);
        add(axis + m * n + i, dipoles[axis + m * n + j], couplings[pair]);
      }
    }
  }
}
