// Initial conditions of multi-state MASH (Runeson, Fay and Manolopoulos, Phys. Chem. Chem. Phys. 26, 4929 (2024)).
import type { Random } from '../../math/random.ts';

/** α_N of the estimator 1/N + α_N (|c|² − 1/N), Eq. 38. */
export function estimatorScale(states: number): number {
  let harmonic = 0;
  for (let k = 2; k <= states; k++) harmonic += 1 / k;
  return states === 1 ? 1 : (states - 1) / harmonic;
}

/** The populations of a wavefunction drawn uniformly from the unit sphere. */
function uniformPopulations(random: Random, out: Float64Array): void {
  let total = 0;
  for (let i = 0; i < out.length; i++) {
    out[i] = -Math.log(random.uniform());
    total += out[i];
  }
  for (let i = 0; i < out.length; i++) out[i] /= total;
}

/** Each writes the squared moduli for a start in `state`, and returns the trajectory's weight. */
export const STARTS = {
  /** Eq. 40 */
  cap(random: Random, state: number, out: Float64Array): number {
    uniformPopulations(random, out);
    const largest = out.indexOf(Math.max(...out));
    [out[state], out[largest]] = [out[largest], out[state]];
    return 1;
  },
  /** Eq. 41 */
  focused(_random: Random, state: number, out: Float64Array): number {
    const scale = estimatorScale(out.length);
    out.fill((1 - 1 / scale) / out.length)[state] += 1 / scale;
    return 1;
  },
  /** Eqs. 45 and 47 */
  equivariant(random: Random, state: number, out: Float64Array): number {
    const n = out.length;
    uniformPopulations(random, out);
    return 1 + ((n + 1) / estimatorScale(n)) * (n * out[state] - 1);
  },
};
