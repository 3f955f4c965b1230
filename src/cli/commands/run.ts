import { join, parse } from 'node:path';
import type { Command } from 'commander';
import { runJob } from '../../api/run-job.ts';
import { unusedFolder } from '../../run/folder.ts';
import { jobCommand } from '../job-command.ts';
import { printOutcome } from '../outcome.ts';
import { showProgress } from '../progress.ts';

export function addRun(program: Command): void {
  jobCommand(program, 'run', 'run a job')
    .option('--out <dir>', 'a new or empty folder for the results (default: runs/<job name>)')
    .option('--workers <n>', 'how many trajectories run at once (default: one for each core)', Number)
    .action(async (job: string, options: { out?: string; workers?: number; set?: string[] }) => {
      const out = options.out ?? unusedFolder(join('runs', parse(job).name));
      const progress = showProgress();
      const results = await runJob(job, { ...options, out, onProgress: progress.update }).finally(progress.stop);
      printOutcome(results, out);
    });
}
