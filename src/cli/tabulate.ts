// What the commands that write tables and figures have in common.
import { readdirSync } from 'node:fs';
import { join, parse } from 'node:path';
import { unusedFolder } from '../run/storage/manifest.ts';
import { showProgress } from './progress.ts';

export interface Account {
  readonly lines?: readonly string[];
  readonly warnings: readonly string[];
  /** How many calculations or trajectories failed. If any did, the exit status is 1. */
  readonly failed: number;
}

export function defaultFolder(job: string, command: string): string {
  return unusedFolder(join('runs', `${parse(job).name}-${command}`));
}

/** Runs with a progress bar, and tells how it went. */
export async function tabulate(
  out: string,
  work: (onProgress: (fraction: number) => void) => Promise<Account>,
): Promise<void> {
  const progress = showProgress();
  const { lines = [], warnings, failed } = await work(progress.update).finally(progress.stop);
  const files = readdirSync(out).filter((name) => /\.(csv|svg)$/.test(name));
  const told = [...lines, ...warnings.map((warning) => `warning: ${warning}`), `Wrote ${files.join(', ')} in ${out}`];
  console.error(told.join('\n'));
  if (failed > 0) process.exitCode = 1;
}
