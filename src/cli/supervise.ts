import type { Command } from 'commander';
import type { ControlOptions } from '../api/prepared-run.ts';
import { InputError } from '../base/errors.ts';
import type { Results } from '../run/results.ts';
import { holdsRun } from '../run/storage/manifest.ts';
import { printOutcome } from './outcome.ts';
import { showProgress } from './progress.ts';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

export function withWorkersOption(command: Command): Command {
  return command.option('--workers <n>', 'how many trajectories run at once (default: one for each core)', Number);
}

/** Runs with a progress bar, saves and stops on a signal, and tells how it went. */
export async function supervise(folder: string, run: (control: ControlOptions) => Promise<Results>): Promise<void> {
  const progress = showProgress();
  const stop = new AbortController();
  // The handler stays: a queue sends its signal to every process of a job, and a wrapper may pass it on as well.
  const onSignal = (): void => stop.abort();
  for (const signal of SIGNALS) process.on(signal, onSignal);
  try {
    printOutcome(await run({ onProgress: progress.update, signal: stop.signal }).finally(progress.stop), folder);
  } catch (error) {
    const resumable = error instanceof Error && !(error instanceof InputError) && holdsRun(folder);
    if (resumable) error.message += `\nTo go on: quasidyn resume ${folder}`;
    throw error;
  } finally {
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
}
