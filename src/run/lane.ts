import type { Steps, Trajectory, TrajectoryMethod } from '../methods/method.ts';
import type { Failure } from './outcome.ts';
import type { Plan } from './plan.ts';
import { Recorder, trajectoryContext } from './recorder.ts';

/** A model's trajectory looks at the time after this many steps. */
const STRIDE = 256;

/** Runs independent trajectories one after another, in memory that is set up once. */
export class Lane extends Recorder<Trajectory> {
  constructor(plan: Plan<TrajectoryMethod>) {
    const context = trajectoryContext(plan.problem);
    super(plan, context, plan.method.trajectory(plan.options, context));
  }

  /** Samples trajectory `index`, and takes it to its first output. */
  start(index: number): Steps {
    this.sample(index);
    return this.trajectory.start();
  }

  /**
   * Runs a trajectory on matter that never has to wait: from its start, or from where `restore` left it if `index` is
   * undefined. It stops between two steps once `milliseconds` have passed. Returns the failure, if there is one.
   */
  run(index: number | undefined, milliseconds = Number.POSITIVE_INFINITY): Failure | undefined {
    const deadline = performance.now() + milliseconds;
    try {
      if (index !== undefined) {
        finish(this.start(index));
        this.observe();
      }
      for (let unchecked = 0; !this.finished; ) {
        if (unchecked >= STRIDE) {
          if (performance.now() > deadline) return undefined;
          unchecked = 0;
        }
        const steps = this.schedule(STRIDE);
        finish(this.trajectory.advance());
        this.arrive(steps);
        unchecked += steps;
      }
      return undefined;
    } catch (error) {
      return this.failure(error);
    }
  }
}

export function finish(steps: Steps): void {
  if (!steps.next().done) throw new Error('A source that answers with promises must be declared external.');
}
