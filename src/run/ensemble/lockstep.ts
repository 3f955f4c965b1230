// Coupled ensembles, one after another in this thread. Within one, each step's calls are in flight together.
import { setMaxListeners } from 'node:events';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { Journal } from '../../electronic/journal.ts';
import type { Coupling } from '../../methods/coupled/coupling.ts';
import type { SamplingMethod } from '../../methods/method.ts';
import { stepNumber, totalSteps } from '../../methods/time-grid.ts';
import { average } from '../averages.ts';
import { type Outcome, outcomeOf, stepsTaken } from '../outcome.ts';
import { type Layout, layoutOf, type Plan } from '../plan.ts';
import type { Findings } from '../results.ts';
import { addOutcome, emptyTally, type Tally } from '../tally.ts';
import { Cohort, type SavedCohort } from './cohort.ts';
import type { Conditions, Ensemble, Supervision } from './ensemble.ts';
import { March, type MemberFailure } from './march.ts';
import { readEnsemble, TRAJECTORIES, type TrajectoryFile } from './trajectory-files.ts';

const NOT_INDEPENDENT =
  'The trajectories of a coupled ensemble are not independent, so the errors show their scatter, and are not true standard errors. For those, set method.ensembles to 4 or more, with as many times the trajectories.';

function sumOf(records: readonly Float64Array[]): Float64Array {
  const sum = new Float64Array(records[0].length);
  for (const record of records) for (let cell = 0; cell < sum.length; cell++) sum[cell] += record[cell];
  return sum;
}

/** A whole ensemble as one sample. Observables carry their own weights, so theirs are summed and not averaged. */
function asOneSample(index: number, members: readonly Outcome[]): Outcome {
  const [{ rows, drift, observed }] = members;
  return {
    index,
    rows,
    drift,
    entries: new Journal().entries,
    record: sumOf(members.map(({ record }) => record)).map((sum) => sum / members.length),
    observed: observed && sumOf(members.flatMap((member) => member.observed ?? [])),
  };
}

export class LockstepEnsemble implements Ensemble {
  readonly tally: Tally;
  running = 0;
  obstacle: string | undefined;
  private readonly plan: Plan<SamplingMethod>;
  private readonly coupling: Coupling;
  private readonly conditions: Conditions;
  private readonly layout: Layout;
  /** Of the finished ensembles, each as one sample. */
  private readonly wholes: Tally;
  private readonly waiting: number[] = [];

  constructor(plan: Plan<SamplingMethod>, coupling: Coupling, conditions: Conditions) {
    this.plan = plan;
    this.coupling = coupling;
    this.conditions = conditions;
    this.layout = layoutOf(plan);
    this.tally = emptyTally(this.layout);
    this.wholes = emptyTally(this.layout);
    if (conditions.home) mkdirSync(join(conditions.home.folder, TRAJECTORIES), { recursive: true });
    for (let number = 0; number < coupling.ensembles; number++) {
      const outcomes = this.savedOutcomes(number);
      if (outcomes[0]?.rows === this.layout.rows) this.add(number, outcomes);
      else this.waiting.push(number);
    }
  }

  private saved(number: number): SavedCohort<TrajectoryFile> | undefined {
    const { home, announce } = this.conditions;
    return home && readEnsemble(home, number, announce);
  }

  private savedOutcomes(number: number): Outcome[] {
    return this.saved(number)?.members.map((member) => outcomeOf(member, this.layout)) ?? [];
  }

  private add(number: number, members: readonly Outcome[]): void {
    for (const outcome of members) addOutcome(this.tally, outcome, this.layout);
    addOutcome(this.wholes, asOneSample(number, members), this.layout);
  }

  unfinished(): Outcome[] {
    return this.waiting.flatMap((number) => this.savedOutcomes(number));
  }

  private describe({ member, time, message, files }: MemberFailure): string {
    const who = member === undefined ? 'The ensemble' : `Trajectory ${member}`;
    const log = files ? ` Its files are in ${files}.` : '';
    const where = `step ${stepNumber(this.plan.problem.time, time)}`;
    return `${who} failed at ${where}, and a coupled ensemble cannot go on without any of its members: ${message}${log}`;
  }

  async run({ signal: given, onProgress }: Supervision): Promise<void> {
    const { plan, waiting } = this;
    if (waiting.length === 0) return;
    const signal = AbortSignal.any([given]);
    setMaxListeners(0, signal);
    const cohort = new Cohort(plan, this.coupling);
    const { leader, members } = cohort;
    const onStep = (): void => {
      const share = stepsTaken(leader, plan.problem.time) / totalSteps(plan.problem.time);
      onProgress((this.wholes.finished + share) / this.coupling.ensembles);
    };
    try {
      while (waiting.length > 0 && !signal.aborted) {
        const [number] = waiting;
        this.running = members.length;
        const failure = await new March(cohort, number, this.conditions.home, signal).run(this.saved(number), onStep);
        this.obstacle = failure && this.describe(failure);
        if (failure || !leader.finished) return;
        this.running = 0;
        waiting.shift();
        this.add(
          number,
          members.map((member) => member.outcome()),
        );
      }
    } finally {
      cohort.dispose();
    }
  }

  /** Replaces the scatter of the members with that of the ensembles, or says that it cannot. */
  revise({ populations, observed, summary }: Findings): Findings {
    if (this.coupling.sampling === 'independent') return { populations, observed, summary };
    // With nothing left to chance, the ensemble is one sample, whose errors are NaN.
    if (this.coupling.ensembles === 1 && this.coupling.sampling !== 'none')
      return { populations, observed, summary: { ...summary, warnings: [...summary.warnings, NOT_INDEPENDENT] } };
    const apart = average(this.plan, this.wholes);
    const { channelErrors } = apart.summary;
    return {
      populations: { ...populations, states: apart.populations.states },
      observed: apart.observed,
      summary: { ...summary, ...(channelErrors && { channelErrors }) },
    };
  }
}
