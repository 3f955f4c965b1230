import { version } from '../base/package.ts';
import { average } from './averages.ts';
import { runInBatches, type WorkerRecipe } from './batches.ts';
import { writeResults } from './folder.ts';
import { moleculeOutput } from './molecule-output.ts';
import type { Plan } from './plan.ts';
import { type Findings, FORMAT_VERSION, type Results } from './results.ts';
import { solve } from './solve.ts';
import { runStepwise } from './stepwise.ts';

export interface Execution {
  /** Where to write; nowhere if undefined. */
  readonly folder: string | undefined;
  readonly workers: number;
  /** Undefined if the plan cannot be rebuilt in another thread. */
  readonly recipe: WorkerRecipe | undefined;
  /** Warnings from reading the job, to be kept with the results. */
  readonly warnings: readonly string[];
  readonly onProgress: (fraction: number) => void;
}

async function find(plan: Plan, { folder, workers, recipe, onProgress }: Execution): Promise<Findings> {
  const { method } = plan;
  if (method.kind === 'solver') return solve({ ...plan, method }, onProgress);
  const ensemble = { ...plan, method };
  const { matter, coordinates } = plan.problem.system;
  if (!matter.external && !coordinates.symbols) {
    return average(ensemble, await runInBatches(ensemble, workers, recipe, onProgress));
  }
  const observer =
    folder !== undefined && coordinates.symbols ? moleculeOutput(folder, coordinates.symbols) : undefined;
  return average(ensemble, await runStepwise(ensemble, workers, observer, onProgress));
}

export async function runPlan(plan: Plan, execution: Execution): Promise<Results> {
  const began = performance.now();
  const cpuBefore = process.cpuUsage();
  const { populations, summary } = await find(plan, execution);
  const reviewed = plan.problem.system.review?.((label) => populations.states[label]) ?? [];
  const { user, system } = process.cpuUsage(cpuBefore);
  const results: Results = {
    populations,
    summary: {
      formatVersion: FORMAT_VERSION,
      version,
      method: plan.method.name,
      seed: plan.seed,
      ...summary,
      warnings: [...execution.warnings, ...summary.warnings, ...reviewed],
      wallSeconds: Math.round(performance.now() - began) / 1000,
      cpuSeconds: Math.round((user + system) / 1000) / 1000,
    },
  };
  if (execution.folder !== undefined) writeResults(execution.folder, results);
  return results;
}
