import { expand, population, project, setToState, stateOverlap } from '../../electronic/amplitudes.ts';
import type { Wanted } from '../../electronic/frame.ts';
import { QuasiDiabaticStep } from '../../electronic/step.ts';
import { kernels } from '../../math/kernels.ts';
import { addProjector } from '../density-matrix.ts';
import { defineMethod, type Steps, type Trajectory, type TrajectoryContext } from '../method.ts';
import { everyReading } from '../readings.ts';
import { ActiveSurface } from './active-surface.ts';
import { energyDecoherence } from './decoherence.ts';
import { EigenstateTracker } from './eigenstate-tracker.ts';
import { drawState, FewestSwitches } from './fewest-switches.ts';
import { type FsshOptions, fsshOptions, settleFssh } from './fssh-options.ts';
import { hoppingIn } from './hopping-basis.ts';
import { OverlapDecoherence } from './overlap-decoherence.ts';

class FsshTrajectory implements Trajectory {
  private readonly options: FsshOptions;
  private readonly context: TrajectoryContext;
  private readonly step: QuasiDiabaticStep;
  private readonly surface: ActiveSurface;
  private readonly tracker: EigenstateTracker;
  private readonly switches: FewestSwitches;
  private readonly packets: OverlapDecoherence | undefined;
  /** Set if a step needs more than the active gradient. */
  private readonly everyGradient: Wanted | undefined;
  /** In the working basis. */
  private readonly amplitudes: Float64Array;
  /** The amplitudes of the eigenstates, at the two ends of a step. */
  private readonly before: Float64Array;
  private readonly after: Float64Array;

  constructor(options: FsshOptions, context: TrajectoryContext) {
    const { frame, store } = context;
    this.options = options;
    this.context = context;
    this.step = new QuasiDiabaticStep(frame, store);
    this.surface = new ActiveSurface(context, 'flux');
    this.tracker = new EigenstateTracker(frame, store);
    this.switches = new FewestSwitches(context, this.step, this.tracker);
    this.amplitudes = store.floats('amplitudes', 2 * frame.size);
    this.before = store.scratch(2 * frame.size);
    this.after = store.floats('eigenstateAmplitudes', 2 * frame.size);
    if (options.decoherence !== 'overlap') return;
    this.packets = new OverlapDecoherence(context, this.surface, {
      width: options.decoherenceWidth,
      threshold: options.decoherenceOverlap,
      conserving: options.rescale !== 'none',
    });
    this.everyGradient = new Uint8Array(frame.size ** 2).map((_, k) => Number(k % (frame.size + 1) === 0));
  }

  *start(): Steps {
    const { frame, nuclei, random, initialState } = this.context;
    if (frame.start(nuclei.position, this.everyGradient ?? this.surface.gradientOf(initialState.state))) yield;
    setToState(frame.bases[initialState.basis].vectors(), initialState.state, this.amplitudes);
    project(frame.eigenbasis.vectors(), this.amplitudes, this.after);
    const state = drawState(this.after, random);
    this.switches.reset();
    yield* this.surface.enter(state);
    this.packets?.start(this.after);
  }

  *advance(): Steps {
    const { clock, frame, nuclei } = this.context;
    const { step, surface, tracker, amplitudes, before, after, packets, everyGradient } = this;
    const { dt } = clock;
    const decoheres = this.options.decoherence === 'energy';
    while (clock.tick()) {
      const active = surface.state;
      tracker.remember();
      kernels.copy(after.byteOffset, before.byteOffset, after.length);
      nuclei.kickAndDrift(dt);
      if (step.move(nuclei.position, everyGradient ?? surface.gradientOf(active))) yield;
      step.propagate(amplitudes, dt);
      project(frame.eigenbasis.vectors(), amplitudes, after);
      const staying = tracker.successor(active);
      const target = this.switches.choose(active, staying, before, after, dt);
      if (staying === active) surface.updateForce();
      else yield* surface.relabel(staying);
      nuclei.kick(dt);
      packets?.follow(after, tracker, dt);
      if (target !== staying) {
        yield* this.hop(target);
        if (surface.state === target) packets?.hopped(after, staying);
      }
      if (decoheres) this.decohere(dt);
      else if (packets?.collapse(after)) expand(frame.eigenbasis.vectors(), after, amplitudes);
    }
  }

  private *hop(target: number): Steps {
    const { surface, options } = this;
    const radiative = surface.isRadiative(target);
    if (radiative || options.rescale === 'none') return yield* surface.hopFreely(target, radiative);
    const reverse = options.frustrated === 'reverse';
    // A hop beyond the whole kinetic energy fails in any direction, so no coupling need be computed for it.
    const hopeless = !reverse && surface.gapTo(target) > this.context.nuclei.kineticEnergy();
    if (options.rescale === 'velocity' || hopeless) surface.aimAlongVelocity();
    else yield* surface.aimAlongCoupling(target);
    yield* surface.attemptPaidHop(target, reverse);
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
    if (estimator === 'pairwise') {
      this.pairCoherences(vectors, inBasis);
      for (let i = 0; i < out.length; i++)
        out[i] += 2 * inBasis[2 * i] * stateOverlap(vectors, i, rows, this.surface.state, out.length);
      return;
    }
    for (let i = 0; i < out.length; i++) {
      let coherences = population(inBasis, i);
      for (let k = 0; k < out.length; k++)
        coherences -= stateOverlap(vectors, i, rows, k, out.length) ** 2 * population(inEigenbasis, k);
      out[i] += coherences;
    }
  }

  /** out = Σ_b σ_bn |b⟩, for the active state n (Lawrence et al., J. Chem. Phys. 160, 244112 (2024), Eq. D6). */
  private pairCoherences(vectors: Float64Array | undefined, out: Float64Array): void {
    const { size, eigenbasis } = this.context.frame;
    const { after: c } = this;
    const n = this.surface.state;
    out.fill(0);
    for (let b = 0; b < size; b++) {
      const pair = population(c, n) + population(c, b);
      if (b === n || pair === 0) continue;
      for (let i = 0; i < size; i++) {
        const share = stateOverlap(vectors, i, eigenbasis.rows(), b, size) / pair;
        out[2 * i] += share * (c[2 * b] * c[2 * n] + c[2 * b + 1] * c[2 * n + 1]);
        out[2 * i + 1] += share * (c[2 * b + 1] * c[2 * n] - c[2 * b] * c[2 * n + 1]);
      }
    }
  }

  /** Landry, Falk and Subotnik, J. Chem. Phys. 139, 211101 (2013): the estimators as whole matrices. */
  densityMatrix(basis: number, out: Float64Array): void {
    const { size: n, bases, eigenbasis } = this.context.frame;
    const { estimator } = this.options;
    const { before: inBasis, after: inEigenbasis } = this;
    const [vectors, rows] = [bases[basis].vectors(), eigenbasis.rows()];
    if (estimator === 'pairwise') {
      // With u the active state and v its coherences, the matrix is (u + v)(u + v)† − v v†.
      this.pairCoherences(vectors, inBasis);
      addProjector(inBasis, -1, out.fill(0));
      for (let i = 0; i < n; i++) inBasis[2 * i] += stateOverlap(vectors, i, rows, this.surface.state, n);
      addProjector(inBasis, 1, out);
      return;
    }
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
  accepts: ['laser', 'friction', 'constraints'],
  diagonalises: true,
  options: fsshOptions,
  settle: settleFssh,
  conservesEnergy: ({ rescale }) => rescale !== 'none',
  trajectory: (options, context) => new FsshTrajectory(options, hoppingIn(options.basis, context)),
});
