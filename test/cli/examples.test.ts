import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, it, vi } from 'vitest';
import { withJob } from '../../src/api/open-job.ts';
import { packagePath } from '../../src/base/package.ts';
import { addInit } from '../../src/cli/commands/init.ts';
import { buildPlan } from '../../src/job/build.ts';
import { temporaryFolder } from '../support/cli.ts';

const examples = readdirSync(packagePath('examples')).filter((file) => file.endsWith('.yaml'));

it.for(examples)('init copies all that %s needs, and it is a sound job', async (file, context) => {
  const [folder, before] = [temporaryFolder(), process.cwd()];
  const quiet = vi.spyOn(console, 'error').mockImplementation(() => {});
  const program = new Command();
  addInit(program);
  try {
    process.chdir(folder);
    program.parse(['init', file], { from: 'user' });
  } finally {
    process.chdir(before);
    quiet.mockRestore();
  }
  const plan = await withJob(join(folder, file), {}, ({ job, matter }) => buildPlan(job, matter)).catch((error) => {
    if (!/system\.(adapter|program|command|python): /.test(error.message)) throw error;
    context.skip('its program is not installed');
  });
  expect(plan.problem.time.outputs).toBeGreaterThan(0);
});
