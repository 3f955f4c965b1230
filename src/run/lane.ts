import { type FailureKind, messageOf, SourceError } from '../base/errors.ts';
import { Inbox } from '../electronic/inbox.ts';
import { addCount, Journal, type JournalEntries } from '../electronic/journal.ts';
import { Store } from '../electronic/store.ts';
import { Random } from '../math/random.ts';
import type { Steps, Trajectory, TrajectoryContext, TrajectoryMethod } from '../methods/method.ts';
import { Nuclei } from '../methods/nuclei.ts';
import { outputTime, stepBefore, stepsBefore } from '../methods/time-grid.ts';
import { type Layout, layoutOf, type Plan } from './plan.ts';

export interface Failure {
  readonly time: number;
  readonly kind: FailureKind;
  readonly message: string;
  readonly position: Float64Array;
  /** Where the source kept the failed calculation. */
  readonly files?: string;
}

/** What one trajectory came to. */
export interface Outcome {
  readonly index: number;
  /** Laid out as `Layout` says, and filled for the first `rows` output times. */
  readonly record: Float64Array;
  readonly rows: number;
  /** The largest change of the total energy over those times. */
  readonly drift: number;
  readonly entries: JournalEntries;
  readonly failure?: Failure;
}

/** Runs trajectories one after another, in memory that is set up once. */
export class Lane {
  readonly plan: Plan<TrajectoryMethod>;
  readonly layout: Layout;
  readonly context: TrajectoryContext;
  readonly trajectory: Trajectory;
  readonly record: Float64Array;
  /** The output times recorded so far. */
  rows = 0;
  private index = 0;
  /** The first total energy, and its largest change. */
  private readonly energy: Float64Array;
  private readonly populations: Float64Array;

  constructor(plan: Plan<TrajectoryMethod>) {
    const { system, initialState } = plan.problem;
    const store = new Store();
    const journal = new Journal();
    const shared = { store, journal, inbox: new Inbox(), random: new Random(store.integers('random', 4)) };
    this.plan = plan;
    this.layout = layoutOf(plan);
    this.context = {
      ...shared,
      system,
      initialState,
      clock: journal.clock,
      nuclei: new Nuclei(system.coordinates, store),
      frame: system.frame({ ...shared, store: store.within('frame') }),
    };
    this.trajectory = plan.method.trajectory(plan.options, this.context);
    this.record = new Float64Array(this.layout.cells);
    this.energy = store.floats('energyDrift', 2);
    this.populations = store.scratch(system.size);
  }

  /** Samples trajectory `index`, from the seed and the index alone, and takes it to its first output. */
  start(index: number): Steps {
    const { store, journal, random, nuclei } = this.context;
    this.index = index;
    this.rows = 0;
    store.clear();
    journal.clear();
    random.seed(this.plan.seed, index);
    this.plan.problem.initialNuclei.sample(random, index, nuclei.position, nuclei.momentum);
    return this.trajectory.start();
  }

  /** Records the next output time, which the trajectory must have reached. */
  observe(): void {
    const { trajectory, energy, populations, record, layout } = this;
    const total = trajectory.energy();
    if (this.rows === 0) energy[0] = total;
    let check = total;
    for (let g = 0; g < layout.groups.length; g++) {
      trajectory.populations(this.plan.bases[g], populations);
      const at = this.rows * layout.width + layout.groups[g].offset;
      for (let i = 0; i < populations.length; i++) {
        record[at + i] = populations[i];
        check += populations[i] * populations[i];
      }
    }
    if (!Number.isFinite(check)) {
      throw new SourceError('output', 'The energy or the populations are no longer finite. Take a shorter time step.');
    }
    energy[1] = Math.max(energy[1], Math.abs(total - energy[0]));
    if (++this.rows === layout.rows && layout.channels.length > 0) this.observeChannels();
  }

  private observeChannels(): void {
    const { trajectory, populations, record, layout } = this;
    const { system, nuclei } = this.context;
    if (trajectory.surfaces) trajectory.surfaces(system.adiabatic, populations);
    else trajectory.populations(system.adiabatic, populations);
    const first = layout.rows * layout.width;
    const photonStates = system.size / layout.channels.length;
    record.fill(0, first);
    for (let i = 0; i < system.size; i++) {
      record[first + 2 * Math.floor(i / photonStates) + (nuclei.position[0] > 0 ? 0 : 1)] += populations[i];
    }
  }

  /** Runs a whole trajectory on matter that never has to wait. */
  run(index: number): Outcome {
    const { time } = this.plan.problem;
    try {
      finish(this.start(index));
      this.observe();
      for (let output = 1; output <= time.outputs; output++) {
        this.context.clock.schedule(outputTime(time, output - 1), stepsBefore(time, output), stepBefore(time, output));
        finish(this.trajectory.advance());
        this.observe();
      }
      return this.outcome();
    } catch (error) {
      return this.outcome(this.failure(error));
    }
  }

  /** Only a failed calculation is one trajectory's own affair; any other error is a fault of the whole run. */
  failure(error: unknown): Failure {
    if (!(error instanceof SourceError) || error.kind === 'unavailable') throw error;
    const { clock, nuclei } = this.context;
    const { kind, files } = error;
    return { time: clock.time, kind, message: messageOf(error), position: nuclei.position.slice(), files };
  }

  /** Ends the trajectory. The record is this lane's own, and the next trajectory overwrites it. */
  outcome(failure?: Failure): Outcome {
    const { journal, inbox } = this.context;
    inbox.releaseAll();
    if (journal.evaluations > 0) addCount(journal.entries.counts, 'calls', 'energies', journal.evaluations);
    const { index, record, rows } = this;
    return { index, record, rows, drift: this.energy[1], entries: journal.entries, failure };
  }

  dispose(): void {
    this.context.inbox.releaseAll();
    this.context.store.workspace.dispose();
  }
}

function finish(steps: Steps): void {
  if (!steps.next().done) throw new Error('A source that answers with promises must be declared external.');
}
