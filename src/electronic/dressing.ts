import type { Offer } from './source.ts';

/** Quantised light, for solvers that build the dressed Hamiltonian at points of their own. */
export interface Dressing {
  /** Photon states per state of the matter. The dressed state (i, k) has the index i · photonStates + k. */
  readonly photonStates: number;
  /** What the matter must give for trajectories to run on the dressed system. */
  readonly needs: readonly Offer[];
  /** Writes the dressed Hamiltonian, from the matter's Hamiltonian and dipoles in any one basis. */
  dress(hamiltonian: Float64Array, dipoles: Float64Array, out: Float64Array): void;
}
