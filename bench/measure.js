// Runs one job in a process of its own, as a user would, and reports what it cost.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const self = fileURLToPath(import.meta.url);

/** CPU and wall seconds, start-up included, and the peak resident memory in MB. */
export function measure(job, options = {}) {
  const began = performance.now();
  const printed = execFileSync(process.execPath, [self], { input: JSON.stringify([job, { workers: 1, ...options }]) });
  return { ...JSON.parse(printed), wall: (performance.now() - began) / 1000 };
}

/** Microseconds of CPU for each trajectory-step, from two run sizes differenced; the best of `repeats`. */
export function perStep(job, steps, trajectories, repeats = 3) {
  const cpu = (count) =>
    Math.min(...Array.from({ length: repeats }, () => measure({ ...job, trajectories: count }).cpu));
  const few = Math.ceil(trajectories / 5);
  return (1e6 * (cpu(few + trajectories) - cpu(few))) / (steps * trajectories);
}

if (process.argv[1] === self) {
  const { readFileSync } = await import('node:fs');
  const { runJob } = await import('../dist/src/index.js');
  const { summary } = await runJob(...JSON.parse(readFileSync(0, 'utf8')));
  if (summary.trajectories.failed > 0) throw new Error(summary.failures[0].cause);
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  console.log(JSON.stringify({ cpu: (userCPUTime + systemCPUTime) / 1e6, megabytes: maxRSS / 1000 }));
}
