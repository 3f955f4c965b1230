import type { z } from 'zod';
import { InputError } from '../../base/errors.ts';
import { expand, population, project, setToState, stateOverlap } from '../../electronic/amplitudes.ts';
import { QuasiDiabaticStep } from '../../electronic/step.ts';
import { kernels } from '../../math/kernels.ts';
import { choice, quantity, section } from '../../options/fields.ts';
import { addProjector } from '../density-matrix.ts';
import { defineMethod, everyReading, type Steps, type Trajectory, type TrajectoryContext } from '../method.ts';
import { ActiveSurface } from './active-surface.ts';
import { energyDecoherence } from './decoherence.ts';
import { EigenstateTracker } from './eigenstate-tracker.ts';
import { FewestSwitches } from './fewest-switches.ts';

const options = section({
  estimator: choice(
    ['mixed', 'active', 'amplitudes'],
    'Populations from the active state, from the amplitudes, or from the active state with the coherences of the amplitudes.',
  ).default('mixed'),
  rescale: choice(
    ['coupling', 'velocity'],
    'The direction in which a hop changes the momentum. By default the coupling vector, or the velocity where the source has no couplings.',
  ).optional(),
  frustrated: choice(
    ['keep', 'reverse'],
    'What a hop that lacks the energy does to the momentum in that direction.',
  ).default('keep'),
  decoherence: choice(['none', 'energy'], 'The decoherence correction.').default('none'),
  decoherenceEnergy: quantity('energy', 'The constant C of the energy-based correction.', 'positive').default(0.1),
});

type Options = z.output<typeof options>;

class FsshTrajectory implements Trajectory {
  private readonly options: Options;
  private readonly context: TrajectoryContext;
  private readonly step: QuasiDiabaticStep;
  private readonly surface: ActiveSurface;
  private readonly tracker: EigenstateTracker;
  private readonly switches: FewestSwitches;
  /** In the working basis. */
  private readonly amplitudes: Float64Array;
  /** The amplitudes of the eigenstates, at the two ends of a step. */
  private readonly before: Float64Array;
  private readonly after: Float64Array;

  constructor(options: Options, context: TrajectoryContext) {
    const { frame, store } = context;
    this.options = options;
    this.context = context;
    this.step = new QuasiDiabaticStep(frame, store);
    this.surface = new ActiveSurface(context);
    this.tracker = new EigenstateTracker(frame, store);
    this.switches = new FewestSwitches(context, this.step, this.tracker);
    this.amplitudes = store.floats('amplitudes', 2 * frame.size);
    this.before = store.scratch(2 * frame.size);
    this.after = store.floats('eigenstateAmplitudes', 2 * frame.size);
  }

  *start(): Steps {
    const { frame, nuclei, random, initialState } = this.context;
    if (frame.start(nuclei.position, this.surface.gradientOf(initialState.state))) yield;
    setToState(frame.bases[initialState.basis].vectors(), initialState.state, this.amplitudes);
    project(frame.eigenbasis.vectors(), this.amplitudes, this.after);
    let state = 0;
    for (let left = random.uniform(); state < frame.size - 1; state++) {
      left -= population(this.after, state);
      if (left < 0) break;
    }
    this.switches.reset();
    yield* this.surface.enter(state);
  }

  *advance(): Steps {
    const { clock, frame, nuclei } = this.context;
    const { step, surface, tracker, amplitudes, before, after } = this;
    const { dt } = clock;
    const decoheres = this.options.decoherence === 'energy';
    while (clock.tick()) {
      const active = surface.state;
      tracker.remember();
      kernels.copy(after.byteOffset, before.byteOffset, after.length);
      nuclei.kickAndDrift(dt);
      if (step.move(nuclei.position, surface.gradientOf(active))) yield;
      step.propagate(amplitudes, dt);
      project(frame.eigenbasis.vectors(), amplitudes, after);
      const staying = tracker.successor(active);
      const target = this.switches.choose(active, staying, before, after, dt);
      if (staying === active) surface.updateForce();
      else yield* surface.relabel(staying);
      nuclei.kick(dt);
      if (target !== staying) yield* this.hop(target);
      if (decoheres) this.decohere(dt);
    }
  }

  private *hop(target: number): Steps {
    const { surface, options } = this;
    const reverse = options.frustrated === 'reverse';
    // A hop beyond the whole kinetic energy fails in any direction, so no coupling need be computed for it.
    const hopeless = !reverse && surface.gapTo(target) > this.context.nuclei.kineticEnergy();
    if (options.rescale === 'velocity' || hopeless) surface.aimAlongVelocity();
    else yield* surface.aimAlongCoupling(target);
    yield* surface.attemptHop(target, reverse);
  }

  private decohere(dt: number): void {
    const { frame, nuclei } = this.context;
    const { decoherenceEnergy } = this.options;
    energyDecoherence(
      this.after,
      this.surface.state,
      frame.eigenbasis.energies(),
      nuclei.kineticEnergy(),
      decoherenceEnergy,
      dt,
    );
    expand(frame.eigenbasis.vectors(), this.after, this.amplitudes);
  }

  /** Hu et al., J. Chem. Phys. 157, 194109 (2022), Eqs. C13, C15 and C16. */
  populations(basis: number, out: Float64Array): void {
    const { frame, system } = this.context;
    const { estimator } = this.options;
    const { before: inBasis, after: inEigenbasis } = this;
    const vectors = frame.bases[basis].vectors();
    project(vectors, this.amplitudes, inBasis);
    if (estimator === 'amplitudes') {
      for (let i = 0; i < out.length; i++) out[i] = population(inBasis, i);
      return;
    }
    this.surface.populations(basis, out);
    if (estimator === 'active' || basis === system.eigenbasis) return;
    const rows = frame.eigenbasis.rows();
    for (let i = 0; i < out.length; i++) {
      let coherences = population(inBasis, i);
      for (let k = 0; k < out.length; k++)
        coherences -= stateOverlap(vectors, i, rows, k, out.length) ** 2 * population(inEigenbasis, k);
      out[i] += coherences;
    }
  }

  /** Landry, Falk and Subotnik, J. Chem. Phys. 139, 211101 (2013): the three estimators, as whole matrices. */
  densityMatrix(basis: number, out: Float64Array): void {
    const { size: n, bases, eigenbasis } = this.context.frame;
    const { estimator } = this.options;
    const { before: inBasis, after: inEigenbasis } = this;
    const [vectors, rows] = [bases[basis].vectors(), eigenbasis.rows()];
    project(vectors, this.amplitudes, inBasis);
    addProjector(inBasis, estimator === 'active' ? 0 : 1, out.fill(0));
    if (estimator === 'amplitudes') return;
    inBasis.fill(0);
    for (let k = 0; k < n; k++) {
      for (let i = 0; i < n; i++) inBasis[2 * i] = stateOverlap(vectors, i, rows, k, n);
      const replaced = estimator === 'mixed' ? population(inEigenbasis, k) : 0;
      addProjector(inBasis, Number(k === this.surface.state) - replaced, out);
    }
  }

  surfaces(basis: number, out: Float64Array): void {
    this.surface.populations(basis, out);
  }

  energy(): number {
    return this.surface.energy();
  }

  activeState(): number {
    return this.surface.state;
  }
}

export const fssh = defineMethod({
  kind: 'trajectories',
  name: 'fssh',
  summary: 'Fewest-switches surface hopping, by local diabatization.',
  papers: [
    'J. C. Tully, J. Chem. Phys. 93, 1061 (1990)',
    'G. Granucci, M. Persico and A. Toniolo, J. Chem. Phys. 114, 10608 (2001)',
  ],
  readings: everyReading,
  needs: ['gradients', 'overlaps'],
  diagonalises: true,
  options,
  settle(options, { system }) {
    const hasCouplings = system.gives.includes('couplings');
    if (options.rescale === 'coupling' && !hasCouplings) {
      throw new InputError('this source gives no couplings to rescale along. Use rescale: velocity.', [
        'method',
        'rescale',
      ]);
    }
    return { ...options, rescale: options.rescale ?? (hasCouplings ? 'coupling' : 'velocity') };
  },
  trajectory: (options, context) => new FsshTrajectory(options, context),
});
