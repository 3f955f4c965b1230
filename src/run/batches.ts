// Ensembles on matter that answers at once: trajectories go out in batches, to this thread or to workers.
import { setImmediate } from 'node:timers/promises';
import type { TrajectoryMethod } from '../methods/method.ts';
import { Lane } from './lane.ts';
import { layoutOf, type Plan } from './plan.ts';
import { addOutcome, emptyTally, mergeTallies, type Tally } from './tally.ts';

/** Long enough to make sending a tally cheap, short enough for a lively progress bar and an even finish. */
const BATCH_MILLISECONDS = 150;

export interface Batch {
  readonly first: number;
  readonly count: number;
}

/** How a worker thread rebuilds the plan: a module whose default export runs a `Batch`, and the data that it needs. */
export interface WorkerRecipe {
  readonly filename: string;
  readonly workerData: unknown;
}

export function runBatch(lane: Lane, { first, count }: Batch): Tally {
  const tally = emptyTally(lane.layout);
  for (let index = first; index < first + count; index++) addOutcome(tally, lane.run(index));
  return tally;
}

interface Crew {
  /** How many batches may be out at once. */
  readonly capacity: number;
  run(batch: Batch): Promise<Tally>;
  dismiss(): void | Promise<void>;
}

function thisThread(plan: Plan<TrajectoryMethod>): Crew {
  const lane = new Lane(plan);
  return { capacity: 1, run: (batch) => setImmediate(runBatch(lane, batch)), dismiss: () => lane.dispose() };
}

async function workerThreads(recipe: WorkerRecipe, threads: number): Promise<Crew> {
  const { Piscina } = await import('piscina');
  const pool = new Piscina<Batch, Tally>({ ...recipe, minThreads: threads, maxThreads: threads, execArgv: [] });
  return { capacity: threads, run: (batch) => pool.run(batch), dismiss: () => pool.destroy() };
}

export async function runInBatches(
  plan: Plan<TrajectoryMethod>,
  workers: number,
  recipe: WorkerRecipe | undefined,
  onProgress: (fraction: number) => void,
): Promise<Tally> {
  const threads = Math.min(workers, plan.trajectories);
  const crew = recipe && threads > 1 ? await workerThreads(recipe, threads) : thisThread(plan);
  const layout = layoutOf(plan);
  const tally = emptyTally(layout);
  // A large table takes longer to send and merge, so its batches are longer.
  const milliseconds = Math.max(BATCH_MILLISECONDS, layout.cells / 500);
  let next = 0;
  async function keepBusy(): Promise<void> {
    for (let size = 1; next < plan.trajectories; ) {
      const batch = { first: next, count: Math.min(size, Math.ceil((plan.trajectories - next) / crew.capacity)) };
      next += batch.count;
      const began = performance.now();
      mergeTallies(tally, await crew.run(batch));
      const growth = Math.min(8, milliseconds / (performance.now() - began));
      size = Math.max(1, Math.round(batch.count * growth));
      onProgress((tally.finished + tally.failed.length) / plan.trajectories);
    }
  }
  try {
    await Promise.all(Array.from({ length: crew.capacity }, keepBusy));
  } finally {
    next = plan.trajectories;
    await crew.dismiss();
  }
  return tally;
}
