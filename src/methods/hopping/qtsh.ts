import { brief } from '../../base/numbers.ts';
import { project, setToState } from '../../electronic/amplitudes.ts';
import type { Wanted } from '../../electronic/frame.ts';
import { QuasiDiabaticStep } from '../../electronic/step.ts';
import { kernels } from '../../math/kernels.ts';
import { matrixElement } from '../../math/symmetric.ts';
import { MARTENS_PAPER } from '../../models/martens.ts';
import { section } from '../../options/fields.ts';
import { addProjector } from '../density-matrix.ts';
import {
  defineMethod,
  everyReading,
  type Gauges,
  type Steps,
  type Trajectory,
  type TrajectoryContext,
} from '../method.ts';
import { ActiveSurface } from './active-surface.ts';
import { EigenstateTracker } from './eigenstate-tracker.ts';
import { drawState, FewestSwitches } from './fewest-switches.ts';
import { type HoppingBasis, hoppingBasis, hoppingIn, requireHoppingBasis } from './hopping-basis.ts';
import { QuantumForce } from './qtsh-force.ts';

/** The hops of FSSH, all accepted and none paid for, on nuclei that also feel the coherences. */
class QtshTrajectory implements Trajectory {
  private readonly basis: HoppingBasis;
  private readonly context: TrajectoryContext;
  private readonly step: QuasiDiabaticStep;
  private readonly surface: ActiveSurface;
  private readonly tracker: EigenstateTracker;
  private readonly switches: FewestSwitches;
  private readonly force: QuantumForce;
  private readonly mask: Wanted;
  /** In the working basis. */
  private readonly amplitudes: Float64Array;
  /** The amplitudes of the states of the hops, at the two ends of a step. */
  private readonly before: Float64Array;
  private readonly after: Float64Array;
  private readonly firstEnergy: Float64Array;

  constructor(basis: HoppingBasis, context: TrajectoryContext) {
    const { frame, store } = context;
    this.basis = basis;
    this.context = context;
    this.force = new QuantumForce(context);
    this.mask = new Uint8Array(frame.size ** 2).fill(1);
    this.firstEnergy = store.floats('firstEnergy', 1);
    this.amplitudes = store.floats('amplitudes', 2 * frame.size);
    this.after = store.floats('surfaceAmplitudes', 2 * frame.size);
    this.before = store.scratch(2 * frame.size);
    this.surface = new ActiveSurface(context, 'flux');
    this.step = new QuasiDiabaticStep(frame, store);
    this.tracker = new EigenstateTracker(frame, store);
    this.switches = new FewestSwitches(context, this.step, this.tracker);
  }

  /** Asks for every coupling, and for the gradient of one state. */
  private wanted(state: number): Wanted {
    const { size } = this.context.frame;
    for (let k = 0; k < size; k++) this.mask[k * (size + 1)] = Number(k === state);
    return this.mask;
  }

  *start(): Steps {
    const { frame, nuclei, random, initialState } = this.context;
    if (frame.start(nuclei.position, this.wanted(initialState.state))) yield;
    setToState(frame.bases[initialState.basis].vectors(), initialState.state, this.amplitudes);
    project(frame.eigenbasis.vectors(), this.amplitudes, this.after);
    yield* this.surface.enter(drawState(this.after, random));
    this.switches.reset();
    this.updateForce();
    this.firstEnergy[0] = this.energy();
  }

  *advance(): Steps {
    const { clock, frame, nuclei } = this.context;
    const { step, surface, tracker, amplitudes, before, after } = this;
    const { dt } = clock;
    while (clock.tick()) {
      nuclei.kickAndDrift(dt);
      tracker.remember();
      if (step.move(nuclei.position, this.wanted(surface.state))) yield;
      step.propagate(amplitudes, dt);
      kernels.copy(after.byteOffset, before.byteOffset, after.length);
      project(frame.eigenbasis.vectors(), amplitudes, after);
      const staying = tracker.successor(surface.state);
      const target = this.switches.choose(surface.state, staying, before, after, dt);
      if (staying !== surface.state) yield* surface.relabel(staying);
      // Hopping before the closing kick puts the hop in the middle of the step, where on average it belongs.
      if (target !== staying) yield* surface.hopFreely(target, false);
      this.updateForce();
      nuclei.kick(dt);
    }
  }

  /** Each trajectory stands in for its neighbours with its own coherences (Eq. 54). */
  private updateForce(): void {
    addProjector(this.after, 1, this.force.coherences.fill(0));
    this.force.apply(this.surface.state);
  }

  /** ⟨i|Re ρ|j⟩ in one of the system's bases. */
  private element(vectors: Float64Array | undefined, i: number, j: number): number {
    const { density } = this.force;
    const { size } = this.context.frame;
    return vectors ? matrixElement(density, vectors, i, j, size) : density[i * size + j];
  }

  populations(basis: number, out: Float64Array): void {
    const { frame, system } = this.context;
    const vectors = frame.bases[basis].vectors();
    for (let i = 0; i < out.length; i++)
      out[i] = basis === system.eigenbasis ? Number(i === this.surface.state) : this.element(vectors, i, i);
  }

  /** The active state changes only the real part. */
  densityMatrix(basis: number, out: Float64Array): void {
    const { size, bases } = this.context.frame;
    const vectors = bases[basis].vectors();
    project(vectors, this.amplitudes, this.before);
    addProjector(this.before, 1, out.fill(0));
    for (let at = 0; at < size * size; at++) out[2 * at] = this.element(vectors, Math.floor(at / size), at % size);
  }

  surfaces(basis: number, out: Float64Array): void {
    this.surface.populations(basis, out);
  }

  energy(): number {
    return this.force.totalEnergy();
  }

  activeState(): number {
    return this.surface.state;
  }

  gauge(out: Float64Array): void {
    const total = this.energy();
    const coherent = this.basis === 'diabatic' ? total - this.surface.energy() : this.force.kineticCoherenceEnergy();
    out[0] = total - coherent;
    out[1] = coherent;
    out[2] = total - this.firstEnergy[0];
  }
}

const ENERGY_CHANGE = 'energy_change_hartree';
const ENERGIES = ['energy_diagonal_hartree', 'energy_coherence_hartree', ENERGY_CHANGE];
/** The mean energy has moved once its change exceeds this many standard errors by this many hartree. */
const [SIGNIFICANT, NOTICEABLE] = [5, 1e-4];
/** Hops that are due but by chance not taken leave no spread, so about this many hartree, in all, are allowed for. */
const UNSAMPLED = 0.5;

const reviewMeanEnergy: Gauges['conclude'] = ({ series, warnings }, { times, unit, trajectories }) => {
  const { mean, error } = series[ENERGY_CHANGE];
  const moved = (change: number, row: number): boolean =>
    Math.abs(change) > SIGNIFICANT * error[row] + NOTICEABLE + UNSAMPLED / trajectories[row];
  const row = mean.findIndex(moved);
  if (row < 0) return;
  warnings.push(
    `The mean energy has moved by ${brief(mean[row])} hartree at ${brief(times[row])} ${unit}, beyond its sampling error. ` +
      'If a shorter step does not cure this, the active states no longer follow the amplitudes, and QTSH is unreliable from there on.',
  );
};

export const qtsh = defineMethod({
  kind: 'trajectories',
  name: 'qtsh',
  summary: 'Quantum-trajectory surface hopping: a force from the coherences takes the place of rescaling.',
  papers: ['C. C. Martens, J. Phys. Chem. A 123, 1110 (2019)', MARTENS_PAPER],
  readings: everyReading,
  needs: ['gradients', 'couplings', 'overlaps'],
  accepts: ['friction', 'constraints'],
  diagonalises: true,
  options: section({ basis: hoppingBasis }),
  settle(options, { system }) {
    requireHoppingBasis(options.basis, system);
    return options;
  },
  conservesEnergy: () => false,
  gauges: (_, { system }) => ({
    names: ENERGIES,
    conclude: system.coordinates.friction ? undefined : reviewMeanEnergy,
  }),
  trajectory: ({ basis }, context) => new QtshTrajectory(basis, hoppingIn(basis, context)),
});
