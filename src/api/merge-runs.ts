import { join } from 'node:path';
import { InputError } from '../base/errors.ts';
import { gatherShards, readShards } from '../run/merge.ts';
import { WHOLE } from '../run/plan.ts';
import type { Results } from '../run/results.ts';
import { withLock } from '../run/storage/lock.ts';
import { readManifest, requireVacant, shardFoldersIn, writeManifest } from '../run/storage/manifest.ts';
import type { Opening } from './open-job.ts';
import { withPreparedRun, writeJob } from './prepared-run.ts';
import { extendedManifest } from './resume-run.ts';

export interface MergeOptions {
  /** A new or empty folder for the whole run. A submitted run needs none: it is merged in its own. */
  readonly out?: string;
}

export async function mergeOpening(given: readonly string[], options: MergeOptions & Opening): Promise<Results> {
  const inner = given.length === 1 ? shardFoldersIn(given[0]) : [];
  const folders = inner.length > 0 ? inner : given;
  const inPlace = inner.length > 0 && options.out === undefined;
  const out = inPlace ? given[0] : options.out;
  if (folders.length === 0 || out === undefined)
    throw new InputError('Give the folders of the shards, and a new one with --out.');
  const shards = readShards(folders);
  const [first] = shards;
  if (inPlace && readManifest(out).identity !== first.identity) {
    throw new InputError(`The shards in ${out} are from another job than its own. Merge them elsewhere, with --out.`);
  }
  return withPreparedRun(join(first.folder, 'job.yaml'), out, options, (run) => {
    const manifest = { ...extendedManifest(first, run), shard: WHOLE };
    const write = gatherShards(shards, run.plan);
    if (inPlace) extendedManifest(readManifest(out), run);
    else requireVacant(out);
    return withLock(out, () => {
      writeJob(out, run);
      write({ folder: out, identity: manifest.identity });
      writeManifest(out, manifest);
      return run.execute(manifest, { mergedFrom: folders });
    });
  });
}

/** Joins all the shards of a run into one run, the same as if it had never been split. */
export function mergeRuns(folders: readonly string[], options: MergeOptions = {}): Promise<Results> {
  return mergeOpening(folders, options);
}
