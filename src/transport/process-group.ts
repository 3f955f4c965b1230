import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { errorCode } from '../base/errors.ts';

// No exit handler runs when the driver is killed outright or a worker thread is terminated, but its pipes close.
// This small process is told of each process group as it starts (+) and ends (−), and kills the rest on that sign.
const WATCHDOG = `
const groups = new Set();
require('node:readline').createInterface({ input: process.stdin })
  .on('line', (line) => (line > 0 ? groups.add(+line) : groups.delete(-line)))
  .on('close', () => groups.forEach((group) => { try { process.kill(-group, 'SIGKILL'); } catch {} }));`;

let watchdog: Socket | undefined;

function startWatchdog(): Socket {
  const child = spawn(process.execPath, ['-e', WATCHDOG], {
    cwd: '/',
    detached: true,
    env: { ...process.env, NODE_OPTIONS: '' },
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const pipe = child.stdin as Socket;
  const forget = (): void => {
    if (watchdog === pipe) watchdog = undefined;
  };
  child.on('error', forget).on('exit', forget).unref();
  return pipe.on('error', forget).unref();
}

export function killGroup(group: number | undefined): void {
  try {
    if (group !== undefined) process.kill(-group, 'SIGKILL');
  } catch (error) {
    // The group has ended already. macOS says EPERM while its members await reaping.
    if (errorCode(error) !== 'ESRCH' && errorCode(error) !== 'EPERM') throw error;
  }
}

/** Calls `start`, whose process group will not outlive this process. Call `endGroup` once its leader has exited. */
export function startGroup<Child extends { pid?: number }>(start: () => Child): Child {
  watchdog ??= startWatchdog();
  const child = start();
  if (child.pid !== undefined) watchdog.write(`${child.pid}\n`);
  return child;
}

export function endGroup(group: number | undefined): void {
  killGroup(group);
  if (group !== undefined) watchdog?.write(`${-group}\n`);
}
