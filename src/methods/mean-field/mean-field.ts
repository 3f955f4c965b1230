import { population, project } from '../../electronic/amplitudes.ts';
import { wantEverything } from '../../electronic/derivatives.ts';
import type { Wanted } from '../../electronic/frame.ts';
import type { Offer } from '../../electronic/source.ts';
import { QuasiDiabaticStep } from '../../electronic/step.ts';
import { dot } from '../../math/symmetric.ts';
import { addProjector, setDiagonal } from '../density-matrix.ts';
import type { Steps, Trajectory, TrajectoryContext } from '../method.ts';

export const MEAN_FIELD_NEEDS: readonly Offer[] = ['gradients', 'couplings', 'overlaps'];

/** What sets one mean-field method apart from another. Amplitudes are z = (q + ip)/√2, in the working basis. */
export interface Mapping {
  /** Set if the density is z z† less this much on every state, and so has no preferred basis. */
  readonly zeroPoint?: number;
  /** Set if each action starts at the zero point, plus 1 on the initial state, and `estimate` takes that away again. */
  readonly focused?: boolean;
  /** Sets the amplitudes once the frame is at the start. */
  prepare(amplitudes: Float64Array): void;
  /** The density on whose mean surface the nuclei move. */
  density(amplitudes: Float64Array, out: Float64Array): void;
  /** Turns the actions |z|² of some basis into populations, in place. */
  estimate(actions: Float64Array): void;
}

/** Amplitudes that obey the Schrödinger equation, and nuclei that feel −Tr(ρ∇V). */
export class MeanFieldTrajectory implements Trajectory {
  protected readonly context: TrajectoryContext;
  private readonly mapping: Mapping;
  protected readonly step: QuasiDiabaticStep;
  protected readonly everything: Wanted;
  protected readonly amplitudes: Float64Array;
  protected readonly density: Float64Array;
  protected readonly projected: Float64Array;

  constructor(context: TrajectoryContext, mapping: Mapping) {
    const { frame, store } = context;
    this.context = context;
    this.mapping = mapping;
    this.step = new QuasiDiabaticStep(frame, store);
    this.everything = wantEverything(frame.size);
    this.amplitudes = store.floats('amplitudes', 2 * frame.size);
    this.density = store.floats('density', frame.size ** 2);
    this.projected = store.scratch(2 * frame.size);
  }

  *start(): Steps {
    const { frame, nuclei } = this.context;
    if (frame.start(nuclei.position, this.everything)) yield;
    this.prepare();
    this.updateForce();
  }

  *advance(): Steps {
    const { clock, nuclei } = this.context;
    const { step, everything } = this;
    const { dt } = clock;
    while (clock.tick()) {
      nuclei.kickAndDrift(dt);
      if (step.move(nuclei.position, everything)) yield;
      this.propagate(dt);
      this.updateForce();
      nuclei.kick(dt);
    }
  }

  protected prepare(): void {
    this.mapping.prepare(this.amplitudes);
  }

  protected propagate(dt: number): void {
    this.step.propagate(this.amplitudes, dt);
  }

  protected updateDensity(): void {
    this.mapping.density(this.amplitudes, this.density);
  }

  protected updateForce(): void {
    this.updateDensity();
    this.context.frame.force(this.density, 1, this.context.nuclei.force);
  }

  populations(basis: number, out: Float64Array): void {
    project(this.context.frame.bases[basis].vectors(), this.amplitudes, this.projected);
    for (let i = 0; i < out.length; i++) out[i] = population(this.projected, i);
    this.mapping.estimate(out);
  }

  /** The coherences z z† hold for any mapping whose estimate only shifts the actions, and so not for windows. */
  densityMatrix(basis: number, out: Float64Array): void {
    const populations = new Float64Array(this.context.frame.size);
    this.populations(basis, populations);
    addProjector(this.projected, 1, out.fill(0));
    setDiagonal(populations, out);
  }

  energy(): number {
    const { frame, nuclei } = this.context;
    return nuclei.energy() + frame.sharedEnergy() + dot(this.density, frame.hamiltonian);
  }
}
