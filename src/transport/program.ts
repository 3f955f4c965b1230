// Finds and runs outside programs, leaving no process behind.
import { accessSync, closeSync, constants, openSync, statSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { SourceError } from '../base/errors.ts';
import { endGroup, killGroup, startGroup } from './process-group.ts';

export interface Command {
  readonly program: string;
  readonly arguments: readonly string[];
  /** Where it runs, if not beside its logs. */
  readonly cwd?: string;
  /** Laid over the driver's own environment; `undefined` removes a variable. */
  readonly environment?: Readonly<Record<string, string | undefined>>;
}

export interface RunSettings {
  /** Where the program runs, and where its two streams are kept as `STDOUT` and `STDERR`. */
  readonly directory: string;
  readonly seconds: number;
  readonly cancel: AbortSignal;
}

export const STDOUT = 'stdout.log';
export const STDERR = 'stderr.log';

export function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

/** The absolute path of a program, given by its path or by a name to look for on PATH. */
export function findProgram(name: string): string | undefined {
  const folders = name.includes('/') ? ['.'] : (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders.map((folder) => resolve(folder, name)).find(isExecutable);
}

/** Runs a program without a shell, in a process group of its own that ends with it. Returns its exit status. */
export async function runProgram(command: Command, { directory, seconds, cancel }: RunSettings): Promise<number> {
  const { execa } = await import('execa');
  cancel.throwIfAborted();
  // Descriptors, not pipes: a log of any size costs the driver nothing, and is whole even if the driver dies.
  const logs = [STDOUT, STDERR].map((name) => openSync(join(directory, name), 'w'));
  const cwd = command.cwd ?? directory;
  const running = startGroup(() =>
    execa(command.program, command.arguments, {
      cwd,
      env: { ...command.environment, PWD: cwd },
      // execa's types know no descriptor above 9, though it passes on any.
      stdio: ['ignore', logs[0] as 3, logs[1] as 4],
      detached: true,
      reject: false,
    }),
  );
  for (const log of logs) closeSync(log);
  const group = running.pid;

  let late = false;
  const stop = (): void => killGroup(group);
  const timer = setTimeout(() => {
    late = true;
    stop();
  }, 1000 * seconds);
  cancel.addEventListener('abort', stop);
  const { exitCode, signal, originalMessage } = await running;
  clearTimeout(timer);
  cancel.removeEventListener('abort', stop);
  endGroup(group);

  cancel.throwIfAborted();
  if (exitCode !== undefined) return exitCode;
  if (late) throw new SourceError('timeout', `it was stopped after ${seconds} s. If it needs longer, raise timeLimit.`);
  if (signal !== undefined)
    throw new SourceError('transient', `it was ended by ${signal}, perhaps for lack of memory.`);
  throw new SourceError('unavailable', `${command.program} could not be started: ${originalMessage}.`);
}
