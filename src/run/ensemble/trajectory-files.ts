// On an outside source each trajectory has a checkpoint of its own, and the averages are made from those.
import { join } from 'node:path';
import type { SavedTrajectory } from '../outcome.ts';
import { readCheckpoint } from '../storage/checkpoint.ts';
import type { SavedCohort } from './cohort.ts';
import type { Home } from './ensemble.ts';

/** This is part of the checkpoint format. */
export interface TrajectoryFile extends SavedTrajectory {
  /** The length of its XYZ file at that moment. */
  readonly xyzBytes: number;
}

export const TRAJECTORIES = 'trajectories';

export function stemOf({ folder }: Home, index: number): string {
  return join(folder, TRAJECTORIES, String(index).padStart(6, '0'));
}

export function checkpointOf(home: Home, index: number): string {
  return `${stemOf(home, index)}.checkpoint`;
}

/** A coupled ensemble has one checkpoint for all its members. */
export function ensembleCheckpointOf({ folder }: Home, number: number): string {
  return join(folder, TRAJECTORIES, `ensemble-${number}.checkpoint`);
}

export function readTrajectory(
  home: Home,
  index: number,
  onDamage?: (message: string) => void,
): TrajectoryFile | undefined {
  return readCheckpoint<TrajectoryFile>(checkpointOf(home, index), home.identity, onDamage);
}

export function readEnsemble(
  home: Home,
  number: number,
  onDamage?: (message: string) => void,
): SavedCohort<TrajectoryFile> | undefined {
  return readCheckpoint(ensembleCheckpointOf(home, number), home.identity, onDamage);
}
