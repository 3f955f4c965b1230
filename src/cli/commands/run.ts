import { join, parse } from 'node:path';
import type { Command } from 'commander';
import { type RunOptions, runJob } from '../../api/run-job.ts';
import { hasSweep } from '../../api/sweep-job.ts';
import { InputError } from '../../base/errors.ts';
import { unusedFolder } from '../../run/storage/manifest.ts';
import { jobCommand } from '../job-command.ts';
import { supervise, withWorkersOption } from '../supervise.ts';
import { superviseSweep } from './sweep.ts';

export function addRun(program: Command): void {
  withWorkersOption(jobCommand(program, 'run', 'run a job'))
    .option('--out <dir>', 'a new or empty folder for the results (default: runs/<job name>)')
    .option('--shard <i/n>', 'run only every n-th trajectory, to be joined later by merge')
    .option('--continue', 'if --out already holds this run, go on with it')
    .action((job: string, options: RunOptions) => {
      if (hasSweep(job, options)) return superviseSweep(job, options);
      if (options.continue && options.out === undefined)
        throw new InputError('--continue needs the folder. Add --out.');
      const shard = options.shard === undefined ? '' : `-shard-${options.shard.replace(/\D+/g, '-of-')}`;
      const out = options.out ?? unusedFolder(join('runs', parse(job).name + shard));
      return supervise(out, (control) => runJob(job, { ...options, ...control, out }));
    });
}
