import { copyFileSync, mkdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join, resolve, sep } from 'node:path';
import { InputError } from '../base/errors.ts';
import { packagePath } from '../base/package.ts';
import { buildPlan } from '../job/build.ts';
import { formatJob, inputCopies, resolveJob } from '../job/resolved.ts';
import { claimFolder } from '../run/folder.ts';
import type { Results } from '../run/results.ts';
import { runPlan } from '../run/run.ts';
import { type Job, type JobOptions, type Opening, withJob } from './open-job.ts';
import { verifyMatter } from './verify-matter.ts';

const MOST_WORKERS = 1024;

export interface RunOptions extends JobOptions {
  /** A new or empty folder for the run's files. Without it, nothing is written. */
  readonly out?: string;
  /** How many trajectories run at once. By default, one for each core. */
  readonly workers?: number;
  /** Called now and then with the fraction done. */
  readonly onProgress?: (fraction: number) => void;
}

export async function runOpening(given: Job, options: RunOptions & Opening): Promise<Results> {
  const { out, workers = availableParallelism(), onProgress = () => {} } = options;
  if (!Number.isInteger(workers) || workers < 1 || workers > MOST_WORKERS) {
    throw new InputError(`The number of workers must be a whole number from 1 to ${MOST_WORKERS}.`);
  }
  return withJob(
    given,
    { ...options, workers, scratch: out && resolve(out, 'scratch') },
    ({ job, matter, scratch }) => {
      const plan = buildPlan(job, matter);
      verifyMatter(plan);
      const resolved = resolveJob(job, plan);
      if (out !== undefined) {
        const copies = inputCopies(job);
        claimFolder(out, formatJob(resolved, copies));
        for (const [file, path] of matter.importedFiles ?? []) {
          if (!path.startsWith(`..${sep}`)) copies.set(file, join('inputs', path));
          else job.context.warnings.push(`The run keeps no copy of ${path}, which lies outside the model's folder.`);
        }
        for (const [file, copy] of copies) {
          mkdirSync(dirname(join(out, copy)), { recursive: true });
          copyFileSync(file, join(out, copy));
        }
      }
      const filename = packagePath('dist', 'src', 'job', 'worker.js');
      const recipe = options.matter ? undefined : { filename, workerData: { job: resolved, scratch } };
      return runPlan(plan, { folder: out, workers, recipe, onProgress, warnings: job.context.warnings });
    },
  );
}

/** Runs a job. It throws an `InputError`, having run nothing, if the job is at fault. */
export function runJob(job: Job, options: RunOptions = {}): Promise<Results> {
  return runOpening(job, options);
}
