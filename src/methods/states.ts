import { InputError, type KeyPath } from '../base/errors.ts';
import { suggest } from '../base/nearest.ts';
import type { System } from '../electronic/frame.ts';
import type { StateIndex } from './method.ts';

/** The state that a job names at `key`. */
export function findState(label: string, system: System, key: KeyPath): StateIndex {
  const wanted = label.trim().toLowerCase();
  for (const [basis, { labels }] of system.bases.entries()) {
    const state = labels.findIndex((known) => known.toLowerCase() === wanted);
    if (state >= 0) return { basis, state };
  }
  const known = system.bases.flatMap(({ labels }) => labels);
  throw new InputError(`unknown state "${label}"; states count from 0. ${suggest(label, known)}`, key);
}
