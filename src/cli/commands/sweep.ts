import type { Command } from 'commander';
import { parse } from 'yaml';
import { type SweepOptions, sweepJob } from '../../api/sweep-job.ts';
import { InputError } from '../../base/errors.ts';
import { jobCommand } from '../job-command.ts';
import { withWorkersOption } from '../supervise.ts';
import { type Account, defaultFolder, tabulate } from '../tabulate.ts';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

function readValue(written: string): unknown {
  try {
    return parse(written, { logLevel: 'error' });
  } catch {
    throw new InputError(`The value ${written} is not valid YAML. Check its brackets and quotes.`);
  }
}

async function account(job: string, options: SweepOptions): Promise<Account> {
  const { points } = await sweepJob(job, options);
  const warnings = points.flatMap(({ folder, summary: { warnings, trajectories } }) =>
    [...warnings, ...(trajectories.failed > 0 ? [`${trajectories.failed} trajectories failed.`] : [])].map(
      (warning) => `${folder}: ${warning}`,
    ),
  );
  const failed = points.reduce((sum, { summary }) => sum + summary.trajectories.failed, 0);
  return { lines: [`${points.length} runs finished.`], warnings, failed };
}

/** Also what `run` does with a job that has a `sweep`. */
export async function superviseSweep(job: string, options: SweepOptions & { shard?: string }): Promise<void> {
  if (options.shard !== undefined) throw new InputError('A sweep cannot be run in shards. Remove --shard.');
  if (options.continue && options.out === undefined) throw new InputError('--continue needs the folder. Add --out.');
  const out = options.out ?? defaultFolder(job, 'sweep');
  const stop = new AbortController();
  const onSignal = (): void => stop.abort();
  for (const signal of SIGNALS) process.on(signal, onSignal);
  try {
    await tabulate(out, (onProgress) => account(job, { ...options, out, onProgress, signal: stop.signal }));
  } catch (error) {
    if (error instanceof Error && !(error instanceof InputError))
      error.message += `\nTo go on, repeat the command with: --continue --out ${out}`;
    throw error;
  } finally {
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
}

export function addSweep(program: Command): void {
  withWorkersOption(jobCommand(program, 'sweep', 'run a job for each value of a key, and give one table and one plot'))
    .argument('[key.path]', "the key to vary (default: that of the job's sweep)")
    .argument('[values...]', 'its values, or from:to:count; put -- before any that starts with a minus')
    .option('--out <dir>', 'a new or empty folder for the results (default: runs/<job name>-sweep)')
    .option('--continue', 'if --out already holds this sweep, go on with it')
    .action((job: string, key: string | undefined, values: string[], options: SweepOptions) =>
      superviseSweep(job, { ...options, key, values: values.map(readValue) }),
    );
}
