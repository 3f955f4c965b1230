import type { Steps } from '../../method.ts';
import { EigenstateTracker } from '../eigenstate-tracker.ts';
import { measureGaps, type Passage, type Propagator, type SphereContext } from './propagators.ts';

/** A state whose overlap with itself across a step is below this has passed a crossing too narrow to hop at. */
const TRIVIAL = 0.1;

/**
 * The pieces from which every MASH integrator is made: a step of velocity Verlet on the active state, without friction,
 * over which the spheres turn; and a hop. A step is `open`, `cross` if `crossed`, and `close`.
 */
export class MashStep {
  private readonly context: SphereContext;
  private readonly propagator: Propagator;
  private readonly tracker: EigenstateTracker;
  private readonly passage: Passage;
  /** For each eigenstate at the start of the step, its number at the end. */
  private readonly successors: Int32Array;
  private readonly oldSigns: Float64Array;

  constructor(context: SphereContext, propagator: Propagator) {
    const { frame, store, spheres } = context;
    const each = (): Float64Array => store.scratch(spheres.count);
    this.context = context;
    this.propagator = propagator;
    this.tracker = new EigenstateTracker(frame, store);
    this.passage = { gapsBefore: each(), gapsAfter: each(), angles: each() };
    this.successors = new Int32Array(frame.size);
    this.oldSigns = store.scratch(frame.size);
  }

  /** The caller must yield if this returns true. */
  open(dt: number): boolean {
    measureGaps(this.context, this.passage.gapsBefore);
    this.tracker.remember();
    this.propagator.prepare();
    this.context.nuclei.kickAndDrift(dt, false);
    return this.propagator.move();
  }

  /** Carries the signs and the partners to the new eigenstates. Returns whether the active state has a new number. */
  crossed(): boolean {
    const { tracker, successors, oldSigns } = this;
    const { spheres, surface } = this.context;
    const { signs, partners } = spheres;
    const n = successors.length;
    tracker.match();
    let trivial = false;
    for (let k = 0; k < n; k++) {
      oldSigns[k] = signs[k];
      trivial ||= Math.abs(tracker.overlap[k * (n + 1)]) < TRIVIAL;
    }
    for (let k = 0; k < n; k++) {
      const old = trivial ? tracker.ancestor[k] : k;
      successors[old] = k;
      signs[k] = tracker.overlap[old * n + k] < 0 ? -oldSigns[old] : oldSigns[old];
    }
    const a = surface.state;
    for (let s = 0; s < spheres.count; s++) {
      const b = partners[s];
      const sine = this.overlap(a, b) - this.overlap(b, a);
      this.passage.angles[s] = Math.atan2(sine, this.overlap(a, a) + this.overlap(b, b));
      partners[s] = successors[b];
    }
    return successors[a] !== a;
  }

  /** ⟨old state a|the successor of old state b⟩ */
  private overlap(a: number, b: number): number {
    const { successors } = this;
    const sign = this.oldSigns[a] * this.context.spheres.signs[successors[b]];
    return sign * this.tracker.overlap[a * successors.length + successors[b]];
  }

  *cross(): Steps {
    const { surface, frame } = this.context;
    yield* surface.relabel(this.successors[surface.state]);
    if (frame.fetch(this.propagator.wanted())) yield;
  }

  close(dt: number): void {
    this.context.surface.updateForce();
    this.context.nuclei.kick(dt, false);
    measureGaps(this.context, this.passage.gapsAfter);
    this.propagator.propagate(this.passage, dt);
  }

  /** A whole step, for where speed does not matter. */
  *take(dt: number): Steps {
    if (this.open(dt)) yield;
    if (this.crossed()) yield* this.cross();
    this.close(dt);
  }

  /**
   * Hops to the partner of `sphere`, or reflects the nuclei and S_z (Geuther, Asnaashari and Richardson, Eqs. 6 to 9).
   * Reflecting both is a symmetry of the sphere's motion, so a frustrated hop that is seen late brings no bias.
   */
  *hop(sphere: number): Steps {
    const { surface, spheres, frame } = this.context;
    const [left, target] = [surface.state, spheres.partners[sphere]];
    yield* surface.aimAlongCoupling(target);
    if (yield* surface.attemptPaidHop(target, true)) {
      this.propagator.hopped(sphere, left);
      if (frame.fetch(this.propagator.wanted())) yield;
    }
    spheres.lift(sphere);
  }

  /** Hops here and now for every sphere that is below its equator. */
  *hopAll(): Steps {
    const { spheres } = this.context;
    for (let sphere = spheres.fallen(); sphere >= 0; sphere = spheres.fallen()) yield* this.hop(sphere);
  }
}
