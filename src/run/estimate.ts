import type { DipoleSupply } from '../electronic/dipole-supply.ts';
import type { TrajectoryMethod } from '../methods/method.ts';
import { timeGrid, totalSteps } from '../methods/time-grid.ts';
import { Lane } from './lane.ts';
import type { Plan } from './plan.ts';

const TRIAL_MILLISECONDS = 300;

/** Times ever longer pieces of the run. The quickest counts, since the first ones pay for compiling. */
export function secondsPerStep(plan: Plan<TrajectoryMethod>): number {
  const { step, stepsPerOutput, end } = plan.problem.time;
  let quickest = Number.POSITIVE_INFINITY;
  let deadline = Number.POSITIVE_INFINITY;
  for (let steps = 1, index = 0; performance.now() < deadline; steps *= 2) {
    const time = timeGrid(step, step * stepsPerOutput, Math.min(end, steps * step));
    const lane = new Lane({ ...plan, problem: { ...plan.problem, time } });
    const began = performance.now();
    const repeats = Math.ceil(steps / totalSteps(time));
    for (let k = 0; k < repeats; k++) lane.run(index++ % plan.trajectories);
    quickest = Math.min(quickest, (performance.now() - began) / (1000 * repeats * totalSteps(time)));
    deadline = Math.min(deadline, performance.now() + TRIAL_MILLISECONDS);
    lane.dispose();
  }
  return quickest;
}

/** The supply of dipole derivatives, unless the method never draws on it: a laser need not push the nuclei. */
export function dipoleSupplyInUse(plan: Plan<TrajectoryMethod>): DipoleSupply | undefined {
  const { matter, laser, dressing } = plan.problem.system;
  if (!matter.dipoleSupply || !laser || dressing) return matter.dipoleSupply;
  const lane = new Lane(plan);
  const pushes = lane.context.frame.drive?.pushesNuclei;
  lane.dispose();
  return pushes ? matter.dipoleSupply : undefined;
}
