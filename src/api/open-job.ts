import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Matter } from '../electronic/matter.ts';
import { buildMatter } from '../job/build.ts';
import { jobFromObject, locating, readJobFile, withSetting } from '../job/document.ts';
import { type ParsedJob, parseJob } from '../job/schema.ts';

/** The path of a job file, or the same keys as an object, whose paths are relative to the working directory. */
export type Job = string | Readonly<Record<string, unknown>>;

export interface JobOptions {
  /** Changes to the job, each as `key.path=value`. */
  readonly set?: readonly string[];
  /** Receives what the user must know at once, such as where workers are to connect. By default it is printed. */
  readonly onNotice?: (message: string) => void;
}

export interface OpenJob {
  readonly job: ParsedJob;
  readonly matter: Matter;
  readonly scratch: string;
}

export interface Opening extends JobOptions {
  /** Stands in for the job's `system`. */
  readonly matter?: Matter;
  readonly scratch?: string;
  readonly workers?: number;
}

/** Reads a job and builds its matter for `use`, then closes the matter. Errors about a key get that key's place. */
export async function withJob<Value>(
  given: Job,
  options: Opening,
  use: (opened: OpenJob) => Value | Promise<Value>,
): Promise<Value> {
  const {
    set = [],
    workers,
    onNotice: announce = console.error,
    scratch = join(tmpdir(), `quasidyn-${randomUUID()}`),
  } = options;
  const document = set.reduce(withSetting, typeof given === 'string' ? readJobFile(given) : jobFromObject(given));
  return locating(document, async () => {
    const job = parseJob(document);
    const matter = options.matter ?? (await buildMatter(job, { scratch, workers, announce }));
    try {
      return await use({ job, matter, scratch });
    } finally {
      await matter.source?.close?.();
    }
  });
}
