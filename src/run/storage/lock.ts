// One process to a run folder. Lock libraries go by age alone, which would make a resume wait after every kill.
import { readFileSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { errorCode, InputError } from '../../base/errors.ts';
import { writeFailure } from './files.ts';

export const LOCK = 'lock';
const TOUCH_SECONDS = 10;
/** A process on another machine cannot be looked for, so its lock counts for this long after its last touch. */
const STALE_SECONDS = 300;

export interface Owner {
  readonly host: string;
  readonly pid: number;
  /** Tells the process from a later one with its number. */
  readonly born: string;
}

/** When a living process started, in the kernel's count: empty where that cannot be known, undefined if it is dead. */
function birthOf(pid: number): string | undefined {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (errorCode(error) !== 'EPERM') return undefined;
  }
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    return fields[0] === 'Z' ? undefined : fields[19];
  } catch {
    return '';
  }
}

function readLock(file: string): { text: string; age: number; owner?: Owner } | undefined {
  try {
    const lock = { text: readFileSync(file, 'utf8'), age: (Date.now() - statSync(file).mtimeMs) / 1000 };
    return lock.text.endsWith('}\n') ? { ...lock, owner: JSON.parse(lock.text) } : lock;
  } catch {
    return undefined;
  }
}

function isAlive({ host, pid, born }: Owner, age: number): boolean {
  if (host !== hostname()) return age < STALE_SECONDS;
  const birth = birthOf(pid);
  return birth !== undefined && (birth === born || birth === '');
}

/** The process that is running in a folder, if one is. */
export function ownerOf(folder: string): Owner | undefined {
  const lock = readLock(join(folder, LOCK));
  return lock?.owner && isAlive(lock.owner, lock.age) ? lock.owner : undefined;
}

/** Removes a dead lock, but not one that another process has just put in its place. */
function breakLock(file: string, dead: string): void {
  const aside = `${file}.${process.pid}`;
  try {
    renameSync(file, aside);
  } catch {
    return;
  }
  if (readLock(aside)?.text === dead) rmSync(aside);
  else renameSync(aside, file);
}

/** Holds a folder for as long as `use` runs, or refuses, having touched nothing, if a living process holds it. */
export async function withLock<Value>(folder: string, use: () => Value | Promise<Value>): Promise<Value> {
  const file = join(folder, LOCK);
  const mine = `${JSON.stringify({ host: hostname(), pid: process.pid, born: birthOf(process.pid) })}\n`;
  for (let attempt = 0; ; attempt++) {
    try {
      writeFileSync(file, mine, { flag: 'wx' });
      break;
    } catch (error) {
      if (errorCode(error) !== 'EEXIST' || attempt > 20) throw writeFailure(file, error);
    }
    const lock = readLock(file);
    if (lock?.owner && isAlive(lock.owner, lock.age)) {
      const { pid, host } = lock.owner;
      const patience =
        host === hostname()
          ? ''
          : ` If that process is dead, its lock lapses in ${Math.ceil(STALE_SECONDS - lock.age)} s.`;
      throw new InputError(`${folder} is in use by process ${pid} on ${host}. Wait for it, or stop it.${patience}`);
    }
    // A lock with no owner in it is being written, or its writer was killed at just that moment.
    if (lock && !lock.owner && attempt < 10) await setTimeout(100);
    else if (lock) breakLock(file, lock.text);
  }
  const touching = setInterval(() => {
    if (readLock(file)?.text === mine) utimesSync(file, new Date(), new Date());
  }, 1000 * TOUCH_SECONDS).unref();
  try {
    return await use();
  } finally {
    clearInterval(touching);
    if (readLock(file)?.text === mine) rmSync(file);
  }
}
