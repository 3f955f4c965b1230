import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'vitest';
import { Random } from '../../src/math/random.ts';
import { CLI, temporaryFolder } from './cli.ts';
import { start } from './workers.ts';

export const tableIn = (folder, file = 'populations.csv') => readFileSync(join(folder, file), 'utf8');

/**
 * Kills runs of a job `kills` times in all, each up to `longest` ms after its launch, going on each time. A run that
 * finishes in spite of that is compared with an undisturbed one, and another is begun.
 */
export async function expectToSurviveKills(job, kills, longest, file = 'populations.csv') {
  const cwd = temporaryFolder({ 'job.yaml': JSON.stringify(job) });
  const launch = (out, workers) =>
    start([process.execPath, CLI, 'run', 'job.yaml', '--out', out, '--continue', '--workers', String(workers)], {
      cwd,
    });
  expect((await launch('calm', 2).exited).status).toBe(0);
  const random = new Random().seed(5);
  for (let killed = 0, number = 0; killed < kills; number++) {
    for (let status = null; status === null; ) {
      const child = launch(`run${number}`, 1 + random.index(2));
      if (killed < kills)
        await Promise.race([child.exited, setTimeout(longest * random.uniform()).then(() => child.kill('SIGKILL'))]);
      const ended = await child.exited;
      status = ended.status;
      if (status === null) killed++;
      else expect(status, ended.stderr).toBe(0);
    }
    expect(tableIn(join(cwd, `run${number}`), file)).toBe(tableIn(join(cwd, 'calm'), file));
  }
}
