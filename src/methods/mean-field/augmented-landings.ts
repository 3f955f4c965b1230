import { population } from '../../electronic/amplitudes.ts';
import { normaliseDirection, payAlong } from '../hopping/rescale.ts';
import type { TrajectoryContext } from '../method.ts';
import type { LocalGradients } from './augmented-gradients.ts';

export const [NEVER, EARLIER, HERE] = [0, 1, 2];

/** For each eigenstate, the last point at which a collapse onto it could conserve energy (Subotnik's Eq. 73). */
export class Landings {
  /** For each state, NEVER, EARLIER or HERE. */
  readonly when: Int32Array;
  private readonly context: TrajectoryContext;
  private readonly positions: readonly Float64Array[];
  /** Already rescaled. */
  private readonly momenta: readonly Float64Array[];
  private readonly momentum: Float64Array;
  private readonly direction: Float64Array;

  constructor(context: TrajectoryContext) {
    const { store, frame, nuclei } = context;
    const points = (name: string): Float64Array[] =>
      Array.from({ length: frame.size }, (_, state) => store.floats(`${name}${state}`, nuclei.size));
    this.context = context;
    this.when = store.integers('landingKnown', frame.size);
    this.positions = points('landingPosition');
    this.momenta = points('landingMomentum');
    this.momentum = store.scratch(nuclei.size);
    this.direction = store.scratch(nuclei.size);
  }

  /** Notes the states that can be reached from here. `amplitudes` are those of the eigenstates. */
  survey(amplitudes: Float64Array, { forces }: LocalGradients): void {
    const { frame, nuclei } = this.context;
    const { when, momentum, direction } = this;
    const energies = frame.eigenbasis.energies();
    momentum.set(nuclei.momentum);
    for (let state = 0; state < when.length; state++) {
      let partner = state === 0 ? 1 : 0;
      let cost = 0;
      for (let k = 0; k < when.length; k++) {
        cost += population(amplitudes, k) * (energies[state] - energies[k]);
        if (k !== state && population(amplitudes, k) > population(amplitudes, partner)) partner = k;
      }
      direction.set(forces[state][partner]);
      if (!normaliseDirection(nuclei, direction)) direction.set(momentum);
      if (normaliseDirection(nuclei, direction) && payAlong(nuclei, direction, cost)) {
        when[state] = HERE;
        this.positions[state].set(nuclei.position);
        this.momenta[state].set(nuclei.momentum);
        nuclei.momentum.set(momentum);
      } else when[state] = Math.min(when[state], EARLIER);
    }
  }

  /** Puts the nuclei at the point that was noted for a state. */
  land(state: number): void {
    const { nuclei } = this.context;
    nuclei.position.set(this.positions[state]);
    nuclei.momentum.set(this.momenta[state]);
  }
}
