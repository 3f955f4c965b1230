import { project, setToState } from '../../electronic/amplitudes.ts';
import type { Wanted } from '../../electronic/frame.ts';
import { QuasiDiabaticStep } from '../../electronic/step.ts';
import { matrixElement } from '../../math/symmetric.ts';
import { addProjector } from '../density-matrix.ts';
import type { Readout, Steps, TrajectoryContext } from '../method.ts';
import { ActiveSurface } from './active-surface.ts';
import { EigenstateTracker } from './eigenstate-tracker.ts';
import { drawState } from './fewest-switches.ts';
import type { HoppingBasis } from './hopping-basis.ts';
import { QuantumForce } from './qtsh-force.ts';

/** A trajectory that hops without paying, on nuclei that also feel its coherences. What makes it hop is left open. */
export class QuantumHopper implements Readout {
  readonly context: TrajectoryContext;
  protected readonly step: QuasiDiabaticStep;
  protected readonly surface: ActiveSurface;
  protected readonly tracker: EigenstateTracker;
  protected readonly force: QuantumForce;
  private readonly basis: HoppingBasis;
  private readonly mask: Wanted;
  private readonly firstEnergy: Float64Array;

  constructor(basis: HoppingBasis, context: TrajectoryContext) {
    const { frame, store } = context;
    this.basis = basis;
    this.context = context;
    this.force = new QuantumForce(context);
    this.mask = new Uint8Array(frame.size ** 2).fill(1);
    this.firstEnergy = store.floats('firstEnergy', 1);
    this.surface = new ActiveSurface(context, 'flux');
    this.step = new QuasiDiabaticStep(frame, store);
    this.tracker = new EigenstateTracker(frame, store);
  }

  /** Asks for every coupling, and for the gradient of one state. */
  private wanted(state: number): Wanted {
    const { size } = this.context.frame;
    for (let k = 0; k < size; k++) this.mask[k * (size + 1)] = Number(k === state);
    return this.mask;
  }

  /** Starts, and writes the initial amplitudes: of the working states, and of the states of the hops. */
  protected *begin(working: Float64Array, hopping: Float64Array): Steps {
    const { frame, nuclei, random, initialState } = this.context;
    if (frame.start(nuclei.position, this.wanted(initialState.state))) yield;
    setToState(frame.bases[initialState.basis].vectors(), initialState.state, working);
    project(frame.eigenbasis.vectors(), working, hopping);
    yield* this.surface.enter(drawState(hopping, random));
    this.feel(hopping);
    this.firstEnergy[0] = this.energy();
  }

  /** Moves the nuclei and the frame to the end of a step. The caller must yield if this returns true. */
  protected move(dt: number): boolean {
    const { nuclei } = this.context;
    nuclei.kickAndDrift(dt);
    this.tracker.remember();
    return this.step.move(nuclei.position, this.wanted(this.surface.state));
  }

  /** Takes the coherences, and so the force, from amplitudes of the states of the hops. */
  protected feel(amplitudes: Float64Array): void {
    addProjector(amplitudes, 1, this.force.coherences.fill(0));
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

  /** Writes Re ρ, and leaves the imaginary part alone. */
  protected realPart(vectors: Float64Array | undefined, out: Float64Array): void {
    const { size } = this.context.frame;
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
