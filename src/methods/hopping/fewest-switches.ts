import { population, project, setToState } from '../../electronic/amplitudes.ts';
import type { Frame } from '../../electronic/frame.ts';
import type { QuasiDiabaticStep } from '../../electronic/step.ts';
import type { Random } from '../../math/random.ts';
import type { TrajectoryContext } from '../method.ts';
import type { EigenstateTracker } from './eigenstate-tracker.ts';

/** Re(a* b c), for the given states of three arrays of amplitudes. */
function transfer(a: Float64Array, i: number, b: Float64Array, j: number, c: Float64Array, k: number): number {
  const re = b[2 * j] * c[2 * k] - b[2 * j + 1] * c[2 * k + 1];
  const im = b[2 * j] * c[2 * k + 1] + b[2 * j + 1] * c[2 * k];
  return a[2 * i] * re + a[2 * i + 1] * im;
}

/** A state drawn with the probability of its population. */
export function drawState(amplitudes: Float64Array, random: Random): number {
  let state = 0;
  for (let left = random.uniform(); 2 * state < amplitudes.length - 2; state++) {
    left -= population(amplitudes, state);
    if (left < 0) break;
  }
  return state;
}

/**
 * Hop probabilities from the propagator P of a whole step, between the eigenstates at its two ends. The population
 * that flows from a to b is Re(c′_b* P_ba c_a) − Re(c′_a* P_ab c_b). That is antisymmetric, sums to exactly the change
 * of |c_a|², and becomes Tully's flux for a short step. Its first term is the one that Granucci, Persico and Toniolo
 * use (J. Chem. Phys. 114, 10608 (2001)); the second keeps a state that gains from one neighbour hopping to another.
 */
export class FewestSwitches {
  private readonly frame: Frame;
  private readonly step: QuasiDiabaticStep;
  private readonly tracker: EigenstateTracker;
  private readonly probe: Float64Array;
  private readonly column: Float64Array;
  private readonly row: Float64Array;
  private readonly flux: Float64Array;
  private readonly random: Random;
  /**
   * A uniform number divided by the probability of not having hopped since it was drawn; a hop comes when that reaches
   * 1 (Parker and Schiltz, J. Chem. Phys. 153, 174109 (2020)). A seed then gives much the same hops at any step.
   */
  private readonly luck: Float64Array;

  constructor({ frame, store, random }: TrajectoryContext, step: QuasiDiabaticStep, tracker: EigenstateTracker) {
    this.random = random;
    this.luck = store.floats('hopThreshold', 1);
    this.frame = frame;
    this.step = step;
    this.tracker = tracker;
    this.probe = store.scratch(2 * frame.size);
    this.column = store.scratch(2 * frame.size);
    this.row = store.scratch(2 * frame.size);
    this.flux = store.scratch(frame.size);
  }

  /** Call at the start of a trajectory. */
  reset(): void {
    this.luck[0] = this.random.uniform();
  }

  /**
   * The state on which to end the step, for a trajectory that began it on `active`, whose successor is `staying`.
   * `before` and `after` are the amplitudes of the eigenstates.
   */
  choose(active: number, staying: number, before: Float64Array, after: Float64Array, dt: number): number {
    const held = population(before, active);
    // With two states the sum rule alone fixes the flux.
    let leaving = this.flux.length === 2 ? held - population(after, staying) : 0;
    if (this.flux.length > 2) {
      this.findFlux(active, staying, before, after, dt);
      for (let b = 0; b < this.flux.length; b++) leaving += this.flux[b];
    }
    if (!(leaving > 0)) return staying;
    const left = held - leaving;
    if (this.luck[0] * held >= left) return this.target(staying);
    this.luck[0] *= held / left;
    return staying;
  }

  private target(staying: number): number {
    const { flux } = this;
    this.reset();
    if (flux.length === 2) return 1 - staying;
    let remaining = this.random.uniform() * flux.reduce((sum, part) => sum + part);
    for (let b = 0; b < flux.length; b++) {
      remaining -= flux[b];
      if (remaining < 0) return b;
    }
    return staying;
  }

  /** Fills `flux` with what leaves the active state for each other one. */
  private findFlux(active: number, staying: number, before: Float64Array, after: Float64Array, dt: number): void {
    const { probe, column, row, flux, step } = this;
    this.tracker.match();
    const { oldRows, ancestor } = this.tracker;
    const newRows = this.frame.eigenbasis.rows();
    setToState(oldRows, active, probe);
    step.evolve(probe, dt);
    project(newRows, probe, column);
    setToState(newRows, staying, probe);
    step.evolveTransposed(probe, dt);
    project(oldRows, probe, row);
    for (let b = 0; b < flux.length; b++) {
      const out = transfer(after, b, column, b, before, active);
      const back = transfer(after, staying, row, ancestor[b], before, ancestor[b]);
      flux[b] = b === staying ? 0 : Math.max(0, out - back);
    }
  }
}
