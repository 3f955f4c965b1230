import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { CLI, temporaryFolder } from './cli.ts';
import { cavityJob } from './jobs.ts';

/** A folder with the Shin-Metiu model as a job, the command that serves it, and the keys of a job that uses it. */
export function servedModel() {
  const folder = temporaryFolder({ 'model.yaml': JSON.stringify({ system: cavityJob.system }) });
  const command = [process.execPath, CLI, 'serve', join(folder, 'model.yaml')];
  const system = {
    states: 2,
    masses: 1836,
    gives: ['gradients', 'couplings', 'overlaps', 'dipoles', 'dipoleDerivatives'],
  };
  return { folder, command, system };
}

/** Starts a process that ends with the test. `exited` gives its status and what it wrote to standard error. */
export function start([program, ...args], options = {}) {
  const child = spawn(program, args, { stdio: ['ignore', 'ignore', 'pipe'], ...options });
  let stderr = '';
  child.stderr.on('data', (chunk) => {
    stderr += chunk;
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  return Object.assign(child, {
    exited: new Promise((resolve) => child.on('close', (status) => resolve({ status, stderr }))),
  });
}
