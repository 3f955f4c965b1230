import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { quasidyn, temporaryFolder } from '../test/support/cli.ts';
import { tableIn } from '../test/support/interruptions.ts';
import { dawdlingJob, startSlurm, until } from '../test/support/slurm.ts';

test('a task that meets a real time limit saves, comes back, and ends as if undisturbed', async (context) => {
  const slurm = await startSlurm(context, 10);
  // Each shard sleeps for 100 s, unless it is requeued.
  const cwd = temporaryFolder(dawdlingJob(2000, 'env.SLURM_ARRAY_TASK_ID && !env.SLURM_RESTART_COUNT'));
  expect(quasidyn(cwd, 'submit', 'job.yaml', '--out', 'run', '--shards', '2', '--time', '1').status).toBe(0);
  await until(() => slurm('squeue', '--noheader'), 600).toBe('');
  for (const shard of [0, 1]) {
    const log = readFileSync(join(cwd, 'run', 'slurm', `shard-${shard}.log`), 'utf8');
    expect(log).toMatch(/All is saved.*Requeueing.*1000 of 1000/s);
  }
  quasidyn(cwd, 'run', 'job.yaml', '--out', 'calm', '--workers', '1');
  expect(tableIn(join(cwd, 'run'))).toBe(tableIn(join(cwd, 'calm')));
});
