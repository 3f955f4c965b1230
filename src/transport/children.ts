// Long-lived workers that the driver starts itself.
import { closeSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { rmdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { execa } from 'execa';
import { endGroup, killGroup, startGroup } from './process-group.ts';
import { type Command, STDERR } from './program.ts';

/** How long a worker has to exit by itself once it has been told to. */
const GRACE_MILLISECONDS = 2000;

export interface Child {
  readonly input: Writable | null;
  readonly output: Readable | null;
  /** Resolves, once the child has gone, to how it ended. */
  readonly ended: Promise<string>;
  kill(): void;
}

/** The last lines of a log, on one line, for an error message. */
export function lastWords(log: string): string {
  const lines = readFileSync(log).subarray(-600).toString().split('\n');
  const said = lines
    .map((line) => line.trim())
    .filter(Boolean)
    .slice(-3);
  return said.length > 0 ? ` Its last words: ${said.join(' | ')}` : '';
}

/** Starts workers, each with a log of its own, which is kept unless it is empty and the worker lasted the run. */
export class Children {
  private readonly command: Command;
  private readonly scratch: string;
  private readonly living = new Map<Child, string>();

  constructor(command: Command, scratch: string) {
    this.command = command;
    this.scratch = scratch;
  }

  makeFolder(): string {
    mkdirSync(this.scratch, { recursive: true });
    return mkdtempSync(join(this.scratch, 'worker-'));
  }

  /** If `piped`, standard input and output are the driver's; otherwise the output goes to the log. */
  start(folder: string, piped: boolean, variables: Command['environment'] = {}): Child {
    const { program, arguments: words, cwd, environment } = this.command;
    // execa's types know no descriptor above 9, though it passes on any.
    const log = openSync(join(folder, STDERR), 'w') as 3;
    const running = startGroup(() =>
      execa(program, words, {
        cwd,
        env: { ...environment, ...variables },
        stdio: piped ? ['pipe', 'pipe', log] : ['ignore', log, log],
        buffer: false,
        detached: true,
        reject: false,
      }),
    );
    closeSync(log);
    // Its own children may hold the pipes open, so they are ended as soon as it exits.
    running.once('exit', () => endGroup(running.pid));
    const child: Child = {
      input: running.stdin,
      output: running.stdout,
      kill: () => this.living.has(child) && killGroup(running.pid),
      ended: running.then(({ exitCode, signal, originalMessage }) => {
        this.living.delete(child);
        const how = exitCode === undefined ? (signal ?? originalMessage) : `status ${exitCode}`;
        return `It ended with ${how}.${lastWords(join(folder, STDERR))}`;
      }),
    };
    this.living.set(child, folder);
    return child;
  }

  async close(): Promise<void> {
    const closing = [...this.living].map(async ([child, folder]) => {
      child.input?.end();
      await Promise.race([child.ended, setTimeout(GRACE_MILLISECONDS, undefined, { ref: false })]);
      child.kill();
      await child.ended;
      if (readFileSync(join(folder, STDERR)).length === 0) rmSync(folder, { recursive: true, force: true });
    });
    await Promise.all(closing);
    // This fails, as it should, if a log is kept there.
    await rmdir(this.scratch).catch(() => {});
  }
}
