// Ensembles on an outside source: several trajectories share this thread, each awaiting its own calls.
import type { Steps, TrajectoryMethod } from '../methods/method.ts';
import { outputTime, stepBefore, stepsBefore, totalSteps } from '../methods/time-grid.ts';
import { Lane, type Outcome } from './lane.ts';
import { layoutOf, type Plan } from './plan.ts';
import { addOutcome, emptyTally, type Tally } from './tally.ts';

/** Sees each trajectory as it goes. */
export interface Observer {
  /** Called after each output time has been recorded. */
  output(lane: Lane, index: number): void;
  ended(outcome: Outcome): void;
}

async function complete(lane: Lane, steps: Steps): Promise<void> {
  while (!steps.next().done) await lane.context.inbox.settle();
}

async function runOne(lane: Lane, index: number, observer: Observer | undefined, onStep: () => void): Promise<Outcome> {
  const { time } = lane.plan.problem;
  try {
    await complete(lane, lane.start(index));
    for (let output = 0; output <= time.outputs; output++) {
      const dt = stepBefore(time, output);
      for (let step = 0; output > 0 && step < stepsBefore(time, output); step++) {
        lane.context.clock.schedule(outputTime(time, output - 1) + step * dt, 1, dt);
        await complete(lane, lane.trajectory.advance());
        onStep();
      }
      lane.observe();
      observer?.output(lane, index);
    }
    return lane.outcome();
  } catch (error) {
    return lane.outcome(lane.failure(error));
  }
}

export async function runStepwise(
  plan: Plan<TrajectoryMethod>,
  workers: number,
  observer: Observer | undefined,
  onProgress: (fraction: number) => void,
): Promise<Tally> {
  const tally = emptyTally(layoutOf(plan));
  const steps = totalSteps(plan.problem.time);
  let next = 0;
  let done = 0;
  async function keepBusy(): Promise<void> {
    const lane = new Lane(plan);
    try {
      while (next < plan.trajectories) {
        let taken = 0;
        const outcome = await runOne(lane, next++, observer, () => {
          taken++;
          addLanes();
          onProgress(++done / (steps * plan.trajectories));
        });
        done += steps - taken;
        observer?.ended(outcome);
        addOutcome(tally, outcome);
      }
    } finally {
      next = plan.trajectories;
      lane.dispose();
    }
  }
  const lanes: Promise<unknown>[] = [];
  const faults: unknown[] = [];
  function addLanes(): void {
    const wanted = Math.max(workers, plan.problem.system.matter.source?.capacity ?? 0);
    while (lanes.length < wanted && next < plan.trajectories)
      lanes.push(keepBusy().catch((fault) => faults.push(fault)));
  }
  addLanes();
  for (const lane of lanes) await lane;
  if (faults.length > 0) throw faults[0];
  return tally;
}
