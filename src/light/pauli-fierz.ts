import type { Dressing } from '../electronic/dressing.ts';
import type { Offer } from '../electronic/source.ts';
import { type CavityMode, PhotonSpace } from './photons.ts';

/**
 * H = H_matter + Σ_modes [ω (a†a + ½) + g (ε·μ)(a + a†) + (g²/ω)(ε·μ)²] (Hu, Mandal, Weight and Huo, J. Chem. Phys.
 * 157, 194109 (2022), Eq. 18). The self-energy is the square of the truncated dipole matrix, which keeps the ground
 * state bound in any number of states.
 */
export class PauliFierz implements Dressing {
  readonly needs: readonly Offer[] = ['gradients', 'couplings', 'dipoles', 'dipoleDerivatives'];
  readonly photons: PhotonSpace;
  readonly photonStates: number;
  readonly modes: readonly CavityMode[];
  private readonly states: number;
  /** ε·μ of the mode in hand. */
  private readonly projected: Float64Array;
  private readonly matter: Float64Array;

  constructor(modes: readonly CavityMode[], states: number) {
    this.modes = modes;
    this.states = states;
    this.photons = new PhotonSpace(modes);
    this.photonStates = this.photons.energies.length;
    this.projected = new Float64Array(states * states);
    this.matter = new Float64Array(states * states);
  }

  private project(dipoles: Float64Array, polarization: readonly number[]): void {
    const { projected } = this;
    for (let k = 0; k < projected.length; k++) {
      let sum = 0;
      for (let axis = 0; axis < polarization.length; axis++)
        sum += polarization[axis] * dipoles[axis * projected.length + k];
      projected[k] = sum;
    }
  }

  /** `out` must hold zeros, or an earlier result: elements that are always zero are not written. */
  dress(hamiltonian: Float64Array, dipoles: Float64Array, out: Float64Array): void {
    const { states: n, photonStates: f, projected: mu, matter, modes, photons } = this;
    const size = n * f;
    for (let k = 0; k < n * n; k++) matter[k] = hamiltonian[k];
    for (let m = 0; m < modes.length; m++) {
      const { coupling, frequency, polarization } = modes[m];
      const ladder = photons.ladders[m];
      const selfEnergy = (coupling * coupling) / frequency;
      this.project(dipoles, polarization);
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) {
          let square = 0;
          for (let k = 0; k < n; k++) square += mu[i * n + k] * mu[k * n + j];
          matter[i * n + j] += selfEnergy * square;
          const block = i * f * size + j * f;
          for (let r = 0; r < ladder.length; r++) {
            const { lower, upper, amplitude } = ladder[r];
            const element = coupling * amplitude * mu[i * n + j];
            out[block + lower * size + upper] = element;
            out[block + upper * size + lower] = element;
          }
        }
      }
    }
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        const block = i * f * size + j * f;
        for (let k = 0; k < f; k++)
          out[block + k * (size + 1)] = matter[i * n + j] + (i === j ? photons.energies[k] : 0);
      }
    }
  }

  /**
   * Traces a dressed density over the photons, so that Tr(density ∇H) = Tr(reduced ∇H_matter) + Σ_axis Tr(weights ∇μ).
   * No derivative of the dressed Hamiltonian is ever built.
   */
  reduce(density: Float64Array, dipoles: Float64Array, reduced: Float64Array, weights: Float64Array): void {
    const { states: n, photonStates: f, projected: mu, modes, photons } = this;
    const size = n * f;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        let sum = 0;
        for (let k = 0; k < f; k++) sum += density[i * f * size + j * f + k * (size + 1)];
        reduced[i * n + j] = sum;
      }
    }
    for (let k = 0; k < weights.length; k++) weights[k] = 0;
    for (let m = 0; m < modes.length; m++) {
      const { coupling, frequency, polarization } = modes[m];
      const ladder = photons.ladders[m];
      const selfEnergy = (coupling * coupling) / frequency;
      this.project(dipoles, polarization);
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) {
          const block = i * f * size + j * f;
          let field = 0;
          for (let r = 0; r < ladder.length; r++) {
            const { lower, upper, amplitude } = ladder[r];
            field += amplitude * (density[block + lower * size + upper] + density[block + upper * size + lower]);
          }
          let anticommutator = 0;
          for (let k = 0; k < n; k++)
            anticommutator += reduced[i * n + k] * mu[k * n + j] + mu[i * n + k] * reduced[k * n + j];
          const weight = coupling * field + selfEnergy * anticommutator;
          for (let axis = 0; axis < polarization.length; axis++)
            weights[(axis * n + i) * n + j] += polarization[axis] * weight;
        }
      }
    }
  }
}
