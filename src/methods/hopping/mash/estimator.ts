// The sampling and the weighted estimators of MASH and unSMASH. Equations are those of Lawrence, Mannouch and
// Richardson, J. Chem. Phys. 160, 244112 (2024).
import { stateOverlap } from '../../../electronic/amplitudes.ts';
import type { TrajectoryContext } from '../../method.ts';
import type { ActiveSurface } from '../active-surface.ts';
import type { Spheres } from './spheres.ts';

export class WeightedEstimator {
  private readonly context: TrajectoryContext;
  private readonly surface: ActiveSurface;
  private readonly spheres: Spheres;
  /** Of the populations of the eigenstates, and of the coherences between them. */
  private readonly weights: Float64Array;
  /** In the basis last read: the active state, and Σ_b σ_bn |b⟩ as real and imaginary parts. */
  private readonly active: Float64Array;
  private readonly real: Float64Array;
  private readonly imaginary: Float64Array;

  constructor(context: TrajectoryContext, surface: ActiveSurface, spheres: Spheres) {
    const { store, frame } = context;
    this.context = context;
    this.surface = surface;
    this.spheres = spheres;
    this.weights = store.floats('weights', 2);
    this.active = store.scratch(frame.size);
    this.real = store.scratch(frame.size);
    this.imaginary = store.scratch(frame.size);
  }

  /** ⟨state i of `vectors`|eigenstate k⟩ */
  private projection(vectors: Float64Array | undefined, i: number, k: number): number {
    const { eigenbasis, size } = this.context.frame;
    return this.spheres.signs[k] * stateOverlap(vectors, i, eigenbasis.rows(), k, size);
  }

  /** Draws the spheres and sets the weights. Returns the first active state. */
  sample(): number {
    const { system, initialState } = this.context;
    if (initialState.basis !== system.eigenbasis) return this.sampleSuperposition();
    // The spheres are drawn from Eq. 18, so that populations of eigenstates are plain counts.
    this.weights[0] = 1;
    this.weights[1] = 2 / this.drawSpheres(initialState.state, Math.sqrt);
    return initialState.state;
  }

  /** Eqs. A2 and A3. Both are proportional to ⟨j|n⟩, so the active state n is drawn in proportion to its modulus. */
  private sampleSuperposition(): number {
    const { frame, initialState, random } = this.context;
    const { spheres, active: components, weights } = this;
    const vectors = frame.bases[initialState.basis].vectors();
    let total = 0;
    for (let k = 0; k < frame.size; k++) {
      components[k] = this.projection(vectors, initialState.state, k);
      total += Math.abs(components[k]);
    }
    let state = 0;
    for (let left = total * random.uniform(); state < frame.size - 1; state++) {
      left -= Math.abs(components[state]);
      if (left < 0) break;
    }
    const density = this.drawSpheres(state, (uniform) => uniform);
    let coherence = 0;
    for (let s = 0; s < spheres.count; s++) coherence += components[spheres.partners[s]] * spheres.x(s);
    const scale = Math.sign(components[state]) * total;
    weights[0] = scale * (density * components[state] + 2 * coherence);
    weights[1] = scale * (2 * components[state] + 3 * coherence);
    return state;
  }

  /** Returns Eq. 18 at what was drawn. */
  private drawSpheres(active: number, heightOf: (uniform: number) => number): number {
    const { spheres, context } = this;
    let density = 1;
    for (let sphere = 0; sphere < spheres.count; sphere++) {
      const height = heightOf(context.random.uniform());
      spheres.partners[sphere] = sphere < active ? sphere : sphere + 1;
      spheres.place(sphere, height, context.random.angle());
      density *= 2 * height;
    }
    return density;
  }

  /** The part of Eq. 30 that the active state gives. */
  surfaces(basis: number, out: Float64Array): void {
    this.surface.populations(basis, out);
    for (let i = 0; i < out.length; i++) out[i] *= this.weights[0];
  }

  /** Eq. 30 */
  populations(basis: number, out: Float64Array): void {
    this.surfaces(basis, out);
    if (basis === this.context.system.eigenbasis) return;
    this.read(basis);
    for (let i = 0; i < out.length; i++) out[i] += 2 * this.weights[1] * this.active[i] * this.real[i];
  }

  /** Eqs. 24 to 26 */
  densityMatrix(basis: number, out: Float64Array): void {
    const { active, real, imaginary, weights } = this;
    this.read(basis);
    for (let i = 0, at = 0; i < active.length; i++) {
      for (let j = 0; j < active.length; j++) {
        out[at++] = weights[0] * active[i] * active[j] + weights[1] * (real[i] * active[j] + active[i] * real[j]);
        out[at++] = weights[1] * (imaginary[i] * active[j] - active[i] * imaginary[j]);
      }
    }
  }

  private read(basis: number): void {
    const { spheres, active, real, imaginary } = this;
    const vectors = this.context.frame.bases[basis].vectors();
    for (let i = 0; i < active.length; i++) {
      active[i] = this.projection(vectors, i, this.surface.state);
      real[i] = 0;
      imaginary[i] = 0;
      for (let sphere = 0; sphere < spheres.count; sphere++) {
        const half = 0.5 * this.projection(vectors, i, spheres.partners[sphere]);
        real[i] += half * spheres.x(sphere);
        imaginary[i] += half * spheres.y(sphere);
      }
    }
  }
}
