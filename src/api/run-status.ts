import { shareOf } from '../run/plan.ts';
import { ownerOf } from '../run/storage/lock.ts';
import { holdsRun, readManifest, shardFoldersIn } from '../run/storage/manifest.ts';
import { type Census, readProgress } from '../run/storage/progress.ts';

export interface RunStatus extends Omit<Census, 'cost'> {
  /** A run is `waiting` if it has been submitted and nothing has begun, or if only the merging of its shards is left. */
  readonly state: 'waiting' | 'running' | 'stopped' | 'finished';
  readonly fraction: number;
  readonly secondsLeft?: number;
  /** Why it stopped. */
  readonly reason?: string;
}

function statusOfOne(folder: string): RunStatus {
  const { trajectories, shard } = readManifest(folder);
  const alive = ownerOf(folder) !== undefined;
  const progress = readProgress(folder);
  const {
    total = shareOf(trajectories, shard),
    finished = 0,
    failed = 0,
    running = 0,
    failures = [],
    fraction = 0,
  } = progress ?? {};
  const counts = { total, finished, failed, running, failures, fraction };
  if (alive) return { state: 'running', ...counts, secondsLeft: progress?.secondsLeft };
  if (progress?.complete) return { state: 'finished', ...counts };
  if (!progress) return { state: 'waiting', ...counts };
  return {
    state: 'stopped',
    ...counts,
    reason: progress.stopped ?? 'It was killed; it will go on from its last checkpoint.',
  };
}

/** How far the run in a folder has got, over all its shards if it was submitted. It changes nothing. */
export function runStatus(folder: string): RunStatus {
  const own = statusOfOne(folder);
  const parts = shardFoldersIn(folder).filter(holdsRun).map(statusOfOne);
  if (parts.length === 0 || own.state !== 'waiting') return own;
  const sum = (count: (part: RunStatus) => number): number => parts.reduce((total, part) => total + count(part), 0);
  const running = parts.filter(({ state }) => state === 'running');
  const stopped = parts.find(({ state }) => state === 'stopped');
  const fraction = sum((part) => part.fraction * part.total) / own.total;
  // The shards that are running set the pace for those that are queued.
  const pace = running.reduce(
    (total, part) => total + (part.total * (1 - part.fraction)) / (part.secondsLeft || Number.POSITIVE_INFINITY),
    0,
  );
  return {
    state: running.length > 0 ? 'running' : (stopped?.state ?? 'waiting'),
    total: own.total,
    finished: sum((part) => part.finished),
    failed: sum((part) => part.failed),
    running: sum((part) => part.running),
    failures: parts.flatMap((part) => part.failures).sort((a, b) => a.trajectory - b.trajectory),
    fraction,
    ...(pace > 0 && { secondsLeft: (own.total * (1 - fraction)) / pace }),
    ...(running.length === 0 && stopped && { reason: stopped.reason }),
  };
}
